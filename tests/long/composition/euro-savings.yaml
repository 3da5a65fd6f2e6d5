extends: euro-savings
amendments: [fund_audit]
horizon: 15 years
parameters:
  policy.premiums: 20_000
  opening_ppb: 40_000
  opening_capitalisation_reserve: 15_000
  opening_cash: 55_000
  free_own_funds: 45_000
data:
  policy:
    file: data/savings.csv
    columns: {guaranteed_rate: guaranteed_rate, government_yield_at_issue: government_yield_at_issue}
  bond:
    file: data/bonds.csv
    columns: {rating: rating}
  holding: data/holdings.csv
