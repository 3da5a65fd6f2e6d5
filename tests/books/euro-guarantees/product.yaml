format: 1
description: The reference book for guarantees and the minimum participation, on the curve of 2020. Amounts are in millions of euros.

rules: [euro_fund, target_rate_crediting, flat_deaths, flat_lapses, dynamic_lapses, steady_gain_realisation]
amendments: [without_excess_guarantees, savings_solvency]
main_result: pvfp

valuation_date: 2020-12-31
horizon: 30 years

parameters:
  profit_share: 95%
  charge_rate: 0.6%
  expense_rate: 0.5%
  top_up_route: to_ppb
  opening_served_rate: 1.3%
  opening_ppb: 1100
  opening_capitalisation_reserve: 300
  opening_cash: 1170

data:
  policy: policies.csv
  bond: bonds.csv
  holding: holdings.csv

economy:
  curve: curve.csv
  scenarios: 2000
  rates: {model: annual, persistence: 0.9, volatility: 0.4%}
  indices:
    equity_index: {volatility: 18%}
    property_index: {volatility: 10%}
