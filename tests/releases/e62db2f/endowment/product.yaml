format: 1
description: An endowment with a rider, written from nothing.
rules: [endowment, rider_costs]
main_result: profit
valuation_date: 2025-12-31
step: quarter
horizon: 5 years
parameters:
  lapse: 3%
data:
  policy:
    file: polices.csv
    columns:
      id: Contrat
      capital: Capital
      sex: {column: Sexe, values: {H: male, F: female}}
      premium: {column: Prime, scale: 12}
  rider: riders.csv
  mortality: builtin:tables/th_tf_00_02.csv
economy:
  curve: {flat: 2%}
  scenarios: 20
  rates: {model: hull_white, mean_reversion: 5%, volatility: 0.7%}
  indices: {stock: {volatility: 15%}}
snapshots:
  base:
  dearer: {with: [higher_costs], set: {lapse: 5%}}
