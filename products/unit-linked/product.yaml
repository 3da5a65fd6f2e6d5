format: 1
description: Unit-linked savings with a floor on death (garantie plancher), priced on scenarios, for a small synthetic book.

rules: [unit_linked_valuation]
amendments: [unit_linked_solvency]
main_result: pvfp

valuation_date: 2025-12-31
step: month
horizon: max(policy.remaining_term)

parameters:
  mortality_experience: 80%
  entry_charge_rate: 1%
  management_charge_rate: 0.8%
  acquisition_expense: 400
  maintenance_expense: 60
  claim_expense: 150
  expense_inflation: 2%

data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
  floor_tariff: floor_tariff.csv
  lapse_table: lapses.csv

economy:
  curve: builtin:tables/eur_2025_12_31.yaml
  scenarios: 500
  rates: {model: hull_white, mean_reversion: 5%, volatility: 0.7%}
  indices:
    equity_index: {volatility: 20%, correlations: {rates: 0.2}}

snapshots:
  base: {scenarios: 20}
