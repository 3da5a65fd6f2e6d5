extends: per
amendments: [fund_audit]
horizon: 20 years
parameters:
  policy.premiums: 1_000_000
