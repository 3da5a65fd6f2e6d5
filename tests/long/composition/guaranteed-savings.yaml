extends: guaranteed-savings
amendments: [savings_audit]
# The accounts then earn the risk-free rate on the central path.
parameters:
  mu: ln(1.03) / 1 year
  sigma: 0
data:
  policy:
    file: data/accounts.csv
  spot_rate: data/flat_rates.csv
economy:
  curve: {flat: 3%}
