format: 1
description: The reference fund for the time value of options and guarantees, on a flat curve.

rules: [euro_fund, flat_deaths, flat_lapses, satisfaction_lapses, option_flows]
amendments: [management_actions, yearly_participation_account, capitalisation_reserve_in_profits, fresh_opening_ppb]

main_result: tvog

valuation_date: 2025-12-31
horizon: 30 years

parameters:
  opening_reserve: 1000
  guaranteed_rate: 1%
  charge_rate: 0.6%
  expense_rate: 0.3%
  profit_share: 90%
  death_rate: 1%
  structural_lapse_rate: 5%
  opening_ppb: 20
  opening_capitalisation_reserve: 10
  opening_cash: 30
  equity_weight: 10%
  property_weight: 0%
  cash_weight: 5%

data:
  bond: bonds.csv
  holding: holdings.csv

economy:
  curve: {flat: 2%}
  scenarios: 4000
  rates: {model: hull_white, mean_reversion: 5%, volatility: 0.7%}
  indices:
    equity_index: {volatility: 15%, correlations: {rates: 0.2}}
    property_index: {volatility: 10%}

snapshots:
  base: {scenarios: 200}
