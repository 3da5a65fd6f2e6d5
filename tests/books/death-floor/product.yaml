format: 1
description: A floor on death that is not charged for. Its cost is then a sum of puts, which the scenarios must find.

rules: [sum_of_puts]
valuation_date: 2025-12-31
step: month
horizon: 10 years

parameters: {policy_count: 100, term: 10, management_charge_rate: 0.8%, floor_cap: 30000}
data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
amendments: [free_floor]

economy:
  curve: {flat: 3%}
  scenarios: 200
  indices:
    equity_index: {volatility: 20%}
