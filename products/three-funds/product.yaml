format: 1
description: A synthetic insurer with a new, an old and a retirement euro fund, at low rates. Amounts are in euros.

rules:
  - euro_fund
  - deaths_from_table
  - lapses_by_seniority
  - satisfaction_lapses               # surrenders when savers are served less than competitors'
  - option_flows
  - closed_form_tvog
  - embedded_value
amendments:
  - management_actions                # the target rate, losses realised, the margin defended, the PPB rebuilt
  - yearly_participation_account      # leave it out for the account that the law describes
  - capitalisation_reserve_in_profits
  - future_premiums
  - premium_loadings
  - indexed_expenses
  - annuity_phase
  - unallocated_value_shown           # the old fund outlasts its savers
  - savings_solvency                  # for `avenant solvency`

main_result: tvog

valuation_date: 2025-12-31
horizon: 60 years

parameters:
  profit_share: 90%
  charge_rate: 0.6%
  expense_rate: 0.25%
  expense_inflation: 1%
  competitor_margin: 0.8%
  paid_up_rate: 10%
  equity_weight: 8%
  property_weight: 5%
  cash_weight: 4%
  tax_rate: 25%
  rates_are_normal: true              # for the closed form
  defence_rounds: 12
  rating: '"AA"'
  free_own_funds: 60_000_000

data:
  fund:
    file: funds.csv
    columns:
      opening_cash: opening_cash
      opening_capitalisation_reserve: opening_capitalisation_reserve
  contract:
    file: contracts.csv
    columns:
      opening_ppb: opening_ppb
      opening_served_rate: opening_served_rate
      has_annual_guarantee: has_annual_guarantee
  policy:
    file: policies.csv
    columns:
      periodic_premium: periodic_premium
      guaranteed_rate: guaranteed_rate
      converts_to_annuity: converts_to_annuity
      annuity_rate: annuity_rate
  bond: bonds.csv
  holding: holdings.csv
  structural_lapses: lapses.csv
  mortality: builtin:tables/th_tf_00_02.csv
  annuity_survivors: builtin:tables/tgh_tgf_05.csv

# The curve and the volatilities are invented.
economy:
  curve:
    smith_wilson:
      rates: {1: 1.2%, 10: 1.6%, 20: 1.7%}
      ultimate_forward_rate: 2%
      convergence_speed: 0.1
  scenarios: 2000
  rates: {model: hull_white, mean_reversion: 5%, volatility: 0.7%}
  indices:
    equity_index: {volatility: 15%, correlations: {rates: 0.2}}
    property_index: {volatility: 10%}

snapshots:
  base: {scenarios: 100}
