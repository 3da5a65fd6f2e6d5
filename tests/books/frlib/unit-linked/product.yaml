format: 1
description: Unit-linked savings with the conventions of lifelib's frlib (UC_FR_S). `--data` reads a folder of its inputs.

rules: [unit_linked_flows]
amendments: [frlib_policy, frlib_euro_fund, frlib_floor, frlib_exits, frlib_flows]
main_result: total_net_cf

valuation_date: 2025-12-31
step: month
horizon: max(policy.term)

data:
  parameters: assumptions.csv
  policy:
    file: model_points.csv
    columns:
      id: point_id
      policy_count: pols_if_init
      opening_age: issue_age
      sex: {column: sex, values: {M: male, F: female}}
      entry_charge_rate: prem_charge_rate
      management_charge_rate: mgmt_fee_rate_uc
      floor_end_age: plancher_end_age
      floor_cap: plancher_cap
  mortality:
    file: mort_table.csv
    columns: {sex: {column: sex, values: {M: male, F: female}}, mortality: mort_rate}
  lapse_table:
    file: lapse_table.csv
    columns: {lapse_table: lapse_rate}
  floor_tariff:
    file: plancher_rate_table.csv
    columns: {floor_tariff: {column: premium_per_10000, scale: 0.0001}}
  uc_return_mth: uc_scenario_table.csv
  to_month: uc_scenario_table.csv
