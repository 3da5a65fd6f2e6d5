format: 1
description: Level-premium term assurance, month by month, on a small synthetic book. It computes what lifelib's BasicTerm_ME model does.

rules: [term_assurance]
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

snapshots:
  base:
  broker: {with: [broker_tariff]}
