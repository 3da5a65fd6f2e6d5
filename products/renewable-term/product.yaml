format: 1
description: Term assurance on death and PTIA, with premiums by attained age or level, on a small synthetic book.

rules: [renewable_term, profit_test]
amendments: [renewable_term_solvency]
main_result: pv_net_cash_flow

valuation_date: 2025-12-31
step: month
horizon: max(policy.remaining_term)

parameters:
  mortality_experience: 70%
  excluded_share: 2%
  policy_fee: 12
  acquisition_expense: 200
  maintenance_expense: 30
  claim_expense: 180
  expense_inflation: 2%
  initial_commission: 60%
  renewal_commission: 10%

data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
  tariff_rate: tariff.csv
  lapse_table: lapses.csv

economy:
  curve: builtin:tables/eur_2025_12_31.yaml
