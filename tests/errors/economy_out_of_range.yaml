extends: euro-savings
economy:
  indices: {equity_index: {volatility: 15}}
