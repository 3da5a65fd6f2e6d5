format: 1
description: Funeral insurance with the conventions and the files of lifelib's frlib model Obseques_FR_S.

rules: [funeral]
amendments: [frlib_funeral_files, frlib_funeral_conventions]
main_result: total_net_cf

valuation_date: 2025-12-31
step: month
horizon: max(policy.run_length)

data:
  parameters: assumptions.csv
  policy:
    file: model_points.csv
    columns:
      id: point_id
      policy_count: pols_if_init
      opening_age: entry_age
      sex: {column: sex, values: {M: male, F: female}}
      opening_capital: capital_0
      agreed_premium: annual_premium
      premium_frequency: prem_freq
      is_premium_indexed: reval_prem_linked
      revaluation.indexation_rate: reval_rate
      revaluation.is_simple: reval_simple
      surrender_penalty: surr_penalty_rate
      penalty_period: surr_penalty_years
      reduction_share: reduction_share
  mortality:
    file: mort_table.csv
    columns:
      sex: {column: sex, values: {M: male, F: female}}
      mortality: mort_rate
  lapse_table:
    file: lapse_table.csv
    columns: {lapse_table: lapse_rate}
  select_factor: select_table.csv
  single_prem_rate: single_prem_table.csv
  surr_value: surr_scale_table.csv

economy:
  curve: {flat: 0%}
