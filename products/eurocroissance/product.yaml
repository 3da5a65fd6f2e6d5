format: 1
description: A synthetic Eurocroissance retirement fund whose savers share one unit value, in real-world scenarios.

rules: [eurocroissance_account, eurocroissance_results, eurocroissance_short_steps]
amendments: [eurocroissance_solvency]
main_result: irr

valuation_date: 2026-01-01
step: half-month
horizon: max(policy.entry_date - valuation_date + policy.age_at_term - policy.entry_age)

parameters:
  equity_weight: 30%
  unit_charge_rate: 0.8%

data:
  policy:
    file: policies.csv
    columns:
      entry_date: entry_date
      opening_savers: opening_savers
      guaranteed_share: guaranteed_share
      conversion_plan: conversion_plan
  tranche:
    file: tranches.csv
    columns:
      premium_date: premium_date
      premium_charge_rate: premium_charge_rate
  transfer_rates: transfers.csv
  life_table:
    file: builtin:tables/tgh_tgf_05.csv
    columns:
      name: {column: sex, values: {male: TGH05, female: TGF05}}

# The volatility and the risk premium are judgements, and not fitted to prices.
economy:
  curve: builtin:tables/eur_2025_12_31.yaml
  scenarios: 1000
  indices:
    equity_index: {volatility: 22%, risk_premium: 3%}

snapshots:
  base: {scenarios: 16}
  draft: {scenarios: 16, with: [eurocroissance_2014_draft]}
  type_2: {scenarios: 16, with: [eurocroissance_type_2]}
  annuity: {scenarios: 0, with: [eurocroissance_annuity_phase]}
