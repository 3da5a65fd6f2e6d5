extends: euro-savings
economy:
  indices:
    equity_index: {volatility: 15%, correlations: {rates: 0.9, property_index: 0.9}}
    property_index: {volatility: 10%, correlations: {rates: -0.9}}
