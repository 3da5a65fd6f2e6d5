rules: [savings_reserve]
horizn: 1 year
