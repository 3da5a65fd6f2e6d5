format: 1
description: One annuity with every option, on TGH05 and TGF05. Its values were summed month by month in a separate program.
extends: life-annuity

parameters: {payment_charge_rate: 0, maintenance_expense: 0, claim_expense: 0}
data:
  policy: policies.csv
economy:
  curve: {flat: 3%}
horizon: 60 years
