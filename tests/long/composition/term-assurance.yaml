extends: term-assurance
amendments: [term_audit]
data:
  policy:
    file: data/term.csv
  spot_rate: data/flat_rates.csv
economy:
  curve: {flat: 3%}
