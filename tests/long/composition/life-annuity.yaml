extends: life-annuity
amendments: [life_annuity_audit]
horizon: 24 years
data:
  policy:
    file: data/annuities.csv
