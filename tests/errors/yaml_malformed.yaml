rules: [a, b
horizon: 1 year
