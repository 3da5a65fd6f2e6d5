format: 1
description: The reference book for the Eurocroissance annuity, one woman born in 1975 who retires at 65 with 2,000.

rules: [eurocroissance_account]
amendments: [eurocroissance_2014_draft, eurocroissance_annuity_phase, fixed_discount_rate, constant_asset_return]

valuation_date: 2040-01-01
step: half-month
# The annuity phase adds its thirty years.
horizon: 1 year

parameters:
  sex: female
  entry_date: 2014-01-01
  entry_age: 39
  age_at_term: 65
  premium: 0
  opening_guarantee: 950
  opening_units: 35
  opening_unit_value: 30
  annuity_technical_rate: 1.25%

data:
  transfer_rates: ../eurocroissance/transfers.csv
  life_table:
    file: builtin:tables/tgh_tgf_05.csv
    columns:
      name: {column: sex, values: {male: TGH05, female: TGF05}}

economy:
  curve: {flat: 3.2%}
  scenarios: 0
  indices:
    equity_index: {volatility: 22%, risk_premium: 3%}
