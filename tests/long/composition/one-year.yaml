extends: one-year
amendments: [contract_audit]
horizon: 3 years
parameters:
  financial_yield: -1%
  policy.premiums: 10
economy:
  curve: {flat: 3%}
