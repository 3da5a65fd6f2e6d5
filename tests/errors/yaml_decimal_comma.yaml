extends: one-year
economy:
  curve: {flat: 2,5%}
