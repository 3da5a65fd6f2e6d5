format: 1
description: The one-year contract on two equally likely yields, 3% and -1%, around a central 1%.
extends: one-year
rules: [two_path_values]
parameters:
  financial_yield: 1% per year + 2% per year * direction
data:
  direction: directions.csv
economy:
  curve: {flat: 1%}
