format: 1
description: Group borrower insurance on a synthetic book of mortgages in eight cohorts, until the last loan ends.

rules: [borrower_insurance]
amendments:
  - equivalent_mix        # `fixed_share` turns part of the fixed commission into a share of the result
  - borrower_history      # the booked years of history.csv
  - borrower_solvency     # for `avenant solvency`
main_result: vif

valuation_date: 2025-12-31
step: month
horizon: max(cohort.years_to_run)

parameters:
  asset_yield: 2.5%
  free_own_funds: 30_000_000
  rerun_interval: 5

data:
  cohort: cohorts.csv
  loan:
    file: loans.csv
    # A parameter that is listed here is read loan by loan. A row with a claim duration is an open claim.
    columns: {death_quota: death_quota, disability_quota: disability_quota, claim_duration: claim_duration}
  booked_year: history.csv

economy:
  curve: builtin:tables/eur_2025_12_31.yaml
