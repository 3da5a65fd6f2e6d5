format: 1
description: A fictitious insurer with savings and retirement contracts in one fund. Amounts are in euros.

rules:
  - euro_fund
  - deaths_from_table
  - lapses_by_seniority
  - ring_fence_choices                # read by ring-fencing.rhai
amendments:
  - waterfall_management              # what is owed, then the competitors' rate, from one source after another
  - five_year_competitor_rate
  - lapses_by_credited_rate
  - shortest_bonds_first
  - capitalisation_reserve_in_profits
  - retained_results                  # the shareholder's equity is invested with the fund
  - premium_loadings
  - retirement_plans                  # compartments, early releases, units, capital and annuity
  - retirement_solvency
main_result: pvfp

valuation_date: 2020-12-31
horizon: 40 years

parameters:
  stated_equity: 62600000
  profit_share: 90%
  charge_rate: 0.6%
  top_up_route: to_ppb
  closing_share: 0%
  expense_rate: 0.2%
  acquisition_expense_rate: 1%
  handling_expense_rate: 0.5%
  investment_expense_rate: 0.15%
  equity_weight: 10%
  property_weight: 15%
  cash_weight: 5%
  dividend_yield: 0%
  rental_yield: 0%

data:
  fund:
    file: funds.csv
    columns:
      is_ring_fenced: is_ring_fenced
      opening_cash: opening_cash
      opening_capitalisation_reserve: opening_capitalisation_reserve
  contract:
    file: contracts.csv
    columns:
      opening_ppb: opening_ppb
      opening_served_rate: opening_served_rate
  policy:
    file: policies.csv
    columns:
      opening_units: opening_units
      guaranteed_rate: guaranteed_rate
      annuity_rate: annuity_rate
      compulsory_share: compulsory_share
  bond:
    file: bonds.csv
    columns:
      rating: rating
  holding: holdings.csv
  structural_lapses: lapses.csv
  mortality: builtin:tables/th_tf_00_02.csv
  annuity_survivors: builtin:tables/tgh_tgf_05.csv

# The volatilities are illustrative, and not calibrated to market prices.
economy:
  curve: builtin:tables/eur_2020_12_31.yaml
  scenarios: 1000
  rates:
    model: g2
    mean_reversion: 4%
    volatility: 0.7%
    second_factor: {mean_reversion: 40%, volatility: 0.6%, correlation: -0.7}
  indices:
    equity_index: {volatility: 15%, correlations: {rates: 0.2}}
    property_index: {volatility: 7%}

snapshots:
  base: {scenarios: 100}
  converted: {scenarios: 100, with: [conversion_to_per, glide_path]}
