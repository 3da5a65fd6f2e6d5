extends: eurocroissance
amendments: [eurocroissance_audit]
data:
  policy:
    file: data/savers.csv
    columns: {opening_savers: opening_savers, guaranteed_share: guaranteed_share}
  tranche:
    file: data/tranches.csv
    columns: {premium_date: premium_date, premium_charge_rate: premium_charge_rate}
# Bonds that keep their purchase yield then earn the risk-free rate, and so do equities.
economy:
  curve: {flat: 3%}
  indices:
    equity_index: {volatility: 22%}
