format: 1
description: Renewable term assurance with the conventions and the files of lifelib's frlib model TD_FR_S.

rules: [renewable_term]
amendments: [frlib_term_files, frlib_term_conventions]
main_result: total_net_cf

valuation_date: 2025-12-31
step: month
horizon: max(policy.remaining_term)

data:
  parameters: assumptions.csv
  policy:
    file: model_points.csv
    columns:
      id: point_id
      opening_age: issue_age
      unused_issue_date: issue_date
      sex: {column: sex, values: {M: male, F: female}}
  mort_rate: mort_table.csv
  lapse_table:
    file: lapse_table.csv
    columns: {lapse_table: lapse_rate}
  prem_rate: premium_rate_table.csv
  benefit_factor: benefit_schedule.csv
  instalments: freq_loading_table.csv
  prem_freq_load: freq_loading_table.csv
  prem_freq_fee: freq_loading_table.csv

economy:
  curve: {flat: 0%}
