format: 1
description: A term assurance.

rules: [term_cover]

valuation_date: 2025-12-31
step: year
horizon: max(policy.remaining_term)

data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
economy:
  curve: {flat: 3%}
