extends: one-year
rules: [deaths_from_table]
