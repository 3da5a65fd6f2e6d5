format: 1
description: Life annuities with reversion, guaranteed periods and steps, on TGH05 and TGF05, for a small synthetic book.

rules: [life_annuity_valuation, profit_test]
amendments: [generational_survivors_table, life_annuity_solvency]
main_result: best_estimate

valuation_date: 2025-12-31
step: month
# Each row ends with its last life, at the end of the table.
horizon: 105 years

parameters:
  technical_rate: 2%
  purchase_loading: 1%
  payment_charge_rate: 1.5%
  acquisition_expense: 1500
  maintenance_expense: 40
  claim_expense: 100
  expense_inflation: 2%

data:
  policy: policies.csv
  generational_survivors: builtin:tables/tgh_tgf_05.csv

economy:
  curve: builtin:tables/eur_2025_12_31.yaml
