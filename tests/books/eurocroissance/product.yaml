format: 1
description: The reference book for Eurocroissance, one woman of 39 who pays 1,000 in 2014 and retires at 65.

rules: [eurocroissance_account, eurocroissance_results]
amendments: [eurocroissance_2014_draft]

valuation_date: 2014-01-01
step: half-month
horizon: 26 years

parameters:
  sex: female
  entry_age: 39
  age_at_term: 65
  premium: 1000
  premium_charge_rate: 5%

data:
  transfer_rates: transfers.csv
  life_table:
    file: builtin:tables/tgh_tgf_05.csv
    columns:
      name: {column: sex, values: {male: TGH05, female: TGF05}}

economy:
  curve: {flat: 3.2%}
  scenarios: 1000
  indices:
    equity_index: {volatility: 22%, risk_premium: 3%}

snapshots:
  base: {scenarios: 100}
