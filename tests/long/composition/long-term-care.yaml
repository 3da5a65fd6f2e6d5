extends: long-term-care
amendments: [care_audit]
horizon: 6 years
data:
  policy: data/care.csv
