format: 1
description: Level-premium term assurance, month by month, on a small synthetic book. It computes what lifelib's BasicTerm_ME model does.

rules: [term_assurance]
amendments: [term_assurance_solvency]
main_result: pv_net_cf

valuation_date: 2025-12-31
step: month
horizon: max(policy.projection_length)

data:
  parameters: assumptions.csv
  policy:
    file: model_points.csv
    columns: {id: point_id, term: policy_term, opening_duration: duration_mth}
  select_mortality: mortality.csv
  premium_rate:
    file: premium_rates.csv
    columns: {term: policy_term}
  spot_rate: discount.csv

# `avenant solvency` discounts on this curve. The product's own results use discount.csv.
economy:
  curve: builtin:tables/eur_2025_12_31.yaml
snapshots:
  base:
  broker: {with: [broker_tariff]}
