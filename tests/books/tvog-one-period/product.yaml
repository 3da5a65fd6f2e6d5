format: 1
description: One year of a fund in equities that realises every gain, so that its guarantee has a known price.
rules: [euro_fund, immediate_crediting, flat_deaths, flat_lapses, dynamic_lapses, steady_gain_realisation]
valuation_date: 2025-12-31
horizon: 1 year
parameters:
  opening_reserve: 100
  guaranteed_rate: 1%
  profit_share: 90%
  owes_legal_minimum: false
  charge_rate: 0%
  expense_rate: 0%
  death_rate: 0%
  structural_lapse_rate: 0%
  highest_dynamic_lapse: 0%
  class: equity
  opening_market_value: 100
  holding.opening_book_value: 100
  realised_share: 100%
  equity_weight: 100%
  property_weight: 0%
  cash_weight: 0%
  opening_nominal: 0
  bond.opening_book_value: 0
  coupon_rate: 0%
  term: 1
economy:
  curve: {flat: 2%}
  scenarios: 20000
  indices:
    equity_index: {volatility: 10%}
    property_index: {volatility: 10%}
snapshots:
  base: {scenarios: 200}
