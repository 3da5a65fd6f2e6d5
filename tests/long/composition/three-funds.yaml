extends: three-funds
amendments: [fund_audit]
horizon: 20 years
