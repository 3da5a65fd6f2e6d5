extends: renewable-term
amendments: [renewable_term_audit]
data:
  policy: data/renewable_term.csv
economy:
  curve: {flat: 3%}
