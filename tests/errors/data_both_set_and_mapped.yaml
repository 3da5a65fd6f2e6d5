extends: one-year
parameters: {profit_share: 90%}
data:
  policy: {file: policies.csv, columns: {profit_share: share}}
