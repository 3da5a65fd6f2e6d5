format: 1
description: Long-term care with partial and total dependence, waiting periods and reduction, on a small synthetic book.

rules: [long_term_care, care_incidence_tables, care_horizon]
amendments: [care_solvency]
main_result: best_estimate

valuation_date: 2025-12-31
step: month
horizon: 121 years - round_down(min(policy.opening_age), 1 year)

parameters:
  policy.indexation_rate: 1%
  revaluation.indexation_rate: 1.5%
  mortality_experience: 75%     # of the autonomous: the table counts the dependent too
  acquisition_expense: 120
  maintenance_expense: 25
  assistance_expense: 10
  claim_expense: 300
  payment_expense: 8
  expense_inflation: 2%
  initial_commission: 30%
  renewal_commission: 8%
  free_own_funds: 25_000_000

data:
  policy: policies.csv
  mortality: builtin:tables/th_tf_00_02.csv
  partial_incidence_table: {file: incidence.csv, columns: {partial_incidence_table: partial}}
  total_incidence_table: {file: incidence.csv, columns: {total_incidence_table: total}}
  cause_share: causes.csv
  reduction_scale: reduction.csv
  lapse_table: {file: policy_years.csv, columns: {lapse_table: lapse_rate}}
  tariff_revision: {file: policy_years.csv, columns: {tariff_revision: revision}}

economy:
  curve: builtin:tables/eur_2025_12_31.yaml
