extends: one-year
parameters:
  profit_shar: 90%
  charge_rate: 2% per month
