format: 1
description: Savings with guarantees on death and at maturity, month by month, on a small synthetic book. It computes what lifelib's CashValue_ME_EX4 model does.

rules: [guaranteed_savings, lognormal_return]
amendments: [guaranteed_savings_solvency]
main_result: pv_net_cf

valuation_date: 2025-12-31
step: month
horizon: max(policy.projection_length)

data:
  parameters: assumptions.csv
  plan:
    file: products.csv
    columns: {id: spec_id}
  policy:
    file: model_points.csv
    columns:
      id: point_id
      plan: spec_id
      opening_duration: duration_mth
      premium_per_policy: premium_pp
      opening_account: av_pp_init
  select_mortality: mortality.csv
  surrender_charge_rate: surrender_charges.csv
  spot_rate: discount.csv
  # One row of standard normal draws for each scenario.
  normal_draw: normals.csv

# `avenant solvency` discounts on this curve. The product's own results use discount.csv.
economy:
  curve: builtin:tables/eur_2025_12_31.yaml
