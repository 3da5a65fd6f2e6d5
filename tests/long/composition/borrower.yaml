extends: borrower
amendments: [borrower_audit]
parameters:
  longest_term: 96
  variable_rate: 30%
  outstanding_share: 20%
data:
  loan:
    file: data/loans.csv
    columns: {claim_duration: claim_duration}
