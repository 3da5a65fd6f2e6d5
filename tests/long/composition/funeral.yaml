extends: funeral
amendments: [funeral_audit]
data:
  policy: data/funeral.csv
economy:
  curve: {flat: 3%}
