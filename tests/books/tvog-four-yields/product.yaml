format: 1
description: One year without charges or discounting, on four equally likely yields around a central 2%.
extends: one-year
rules: [four_yield_values]
amendments: [yearly_participation_account]
parameters:
  financial_yield: 2% per year + 2% per year * direction
  guaranteed_rate: 1%
  profit_share: 90%
  financial_share: 90%
  charge_rate: 0%
  expense_rate: 0%
data:
  direction: directions.csv
economy:
  curve: {flat: 0%}
