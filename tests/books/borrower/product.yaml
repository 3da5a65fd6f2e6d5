format: 1
description: The reference book for borrower insurance, 1,000 like loans that are issued on the first day.

rules: [borrower_insurance]
amendments: [equivalent_mix, borrower_solvency]

valuation_date: 2012-12-31
step: month
horizon: max(cohort.years_to_run)

data:
  loan: loans.csv

economy:
  curve: {flat: 3%}
