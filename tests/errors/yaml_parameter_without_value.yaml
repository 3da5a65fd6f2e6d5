extends: one-year
rules: [guarantee_limits]
