format: 1
description: A synthetic French euro savings fund of about one billion euros, in run-off. Amounts are in euros.

rules:
  - euro_fund                 # guarantees, profit sharing, the legal minimum, assets, accounts and values
  - target_rate_crediting     # a smooth served rate, with the PPB as a buffer
  - deaths_from_table
  - lapses_by_seniority
  - dynamic_lapses
  - steady_gain_realisation
  - guarantee_limits          # the legal caps on guaranteed rates, as warnings
  - guarantee_budget
amendments: [levelled_crediting, savings_solvency]
main_result: pvfp

valuation_date: 2025-12-31
step: year
horizon: 40 years

parameters:
  top_up_route: to_ppb
  opening_served_rate: 2.6%
  opening_ppb: 40_000_000
  opening_capitalisation_reserve: 15_000_000
  opening_cash: 45_000_000
  equity_weight: 8%
  property_weight: 7%
  cash_weight: 4%
  past_asset_yield: 2.7%
  free_own_funds: 45_000_000

data:
  policy:
    file: policies.csv
    # A parameter that is listed here is read policy by policy. On the right is its heading in the file.
    columns:
      guaranteed_rate: guaranteed_rate
      guaranteed_rate_term: guaranteed_rate_term
      government_yield_at_issue: government_yield_at_issue
      profit_share: profit_share
      charge_rate: charge_rate
      expense_rate: expense_rate
  bond:
    file: bonds.csv
    columns: {rating: {optional: true}}   # only `avenant solvency` reads it
  holding: holdings.csv
  structural_lapses: lapses.csv
  mortality: builtin:tables/th_tf_00_02.csv

# The volatilities are illustrative, and not calibrated to market prices.
economy:
  curve: builtin:tables/eur_2025_12_31.yaml
  scenarios: 2000
  rates: {model: hull_white, mean_reversion: 5%, volatility: 0.7%}
  indices:
    equity_index: {volatility: 15%, correlations: {rates: 0.2}}
    property_index: {volatility: 10%}

snapshots:
  base: {scenarios: 200}
  partial_amended: {scenarios: 200, with: [partial_guarantee, a132_11_amended]}
