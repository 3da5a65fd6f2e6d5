extends: euro-savings
economy:
  rates: {model: annual, volatility: 1%, mean_reversion: 5%}
