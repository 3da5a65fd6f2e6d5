format: 1
description: An endowment on two lives, with a waiver of premiums, made of parts.

rules: [two_life_endowment]
amendments: [endowment_solvency]

valuation_date: 2025-12-31
step: year
horizon: max(policy.remaining_term)

parameters:
  mortality_experience: 80%
  loading: 10%
  acquisition_expense: 300
  maintenance_expense: 40
  claim_expense: 100
  expense_inflation: 2%
  initial_commission: 20%
  renewal_commission: 2%

data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
economy:
  curve: {flat: 3%}
