format: 1
description: The built-in fund on our own policies, with a clause of our own.
extends: euro-savings
amendments: [scaled_to_reserves, loyalty]
horizon: 10 years
parameters:
  equity_weight: 10%
  opening_seniority: 6
  government_yield_at_issue: 3%
data:
  policy:
    file: polices.csv
    columns:
      id: Contrat
      opening_reserve: PM
      opening_age: Âge
      sex: {column: Sexe, values: {H: male, F: female}}
      charge_rate: {column: Chargement, scale: 1%}
economy:
  scenarios: 16
