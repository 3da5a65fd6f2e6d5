format: 1
description: Funeral insurance with a waiting period, surrender and paid-up values, on a small synthetic book.

rules: [funeral, profit_test]
amendments: [funeral_solvency]
main_result: pv_net_cash_flow

valuation_date: 2025-12-31
step: month
horizon: round_up(121 years - min(policy.opening_age), 1 year)

parameters:
  mortality_experience: 110%
  loading: 25%
  revaluation.indexation_rate: 1%
  accident_multiple: 2
  surrender_penalty: 5%
  acquisition_expense: 350
  maintenance_expense: 28
  claim_expense: 60
  expense_inflation: 2%
  initial_commission: 20%
  renewal_commission: 5%
  free_own_funds: 4_000_000

data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
  lapse_table: lapses.csv

economy:
  curve: builtin:tables/eur_2025_12_31.yaml
