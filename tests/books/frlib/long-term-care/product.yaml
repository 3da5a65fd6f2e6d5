format: 1
description: Long-term care with the conventions of frlib's Dep_FR_S. Give `--data` a folder of its files.

rules: [long_term_care, frlib_incidence, frlib_columns]
amendments: [frlib_terms, frlib_conventions]

valuation_date: 2025-12-31
step: month
horizon: max(policy.projected_years)

parameters:
  longest_deferment: 36

data:
  parameters: assumptions.csv
  policy:
    file: model_points.csv
    columns:
      id: point_id
      opening_age: entry_age
      sex: {column: sex, values: {M: male, F: female}}
      annuity: rente_total_mth
      partial_share: partial_ratio
      accident_waiting: carence_accident_months
      illness_waiting: carence_illness_months
      neurological_waiting: carence_neuro_months
      deferment: franchise_months
      years_to_reduction: reduction_qualifying_years
      claim_duration: claim_duration_months
      status: {column: status, values: {autonomous: autonomous, reduced: reduced, partial: partly, total: totally}}
  mortality:
    file: mort_table.csv
    columns: {sex: {column: sex, values: {M: male, F: female}}, mortality: mort_rate}
  prevalence_law:
    file: prevalence_table.csv
    columns: {sex: {column: sex, values: {M: male, F: female}}, name: param, prevalence_law: value}
  share_partial: severity_share_table.csv
  share_total: severity_share_table.csv
  cause_share:
    file: cause_mix_table.csv
    columns:
      cause: {column: cause, values: {accident: accident, illness: illness, neuro: neurological}}
      cause_share: share
  reduction_scale: {file: reduction_table.csv, columns: {reduction_scale: coefficient}}
  lapse_table: {file: lapse_table.csv, columns: {lapse_table: lapse_rate}}
  tariff_revision: {file: revision_table.csv, columns: {tariff_revision: revision_rate}}

economy:
  curve: {flat: 0%}
