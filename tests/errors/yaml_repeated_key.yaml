extends: one-year
parameters:
  profit_share: 90%
  profit_share: 95%
