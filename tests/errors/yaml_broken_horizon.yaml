extends: one-year
horizon: 18 months
