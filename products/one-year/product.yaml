format: 1
description: One year of a euro savings contract worth 100, under its guarantee, its clause and the legal minimum.

# Try: avenant run one-year --set financial_yield=-1% --with partial_guarantee --with a132_11_amended
# `avenant show NAME` prints any of these rules.
rules:
  - savings_reserve         # the reserve grows by what is credited
  - no_exits                # nobody dies or surrenders
  - given_financial_yield   # the assets earn a yield that is given
  - capital_guarantee       # the least that the policy is worth at the year end
  - profit_sharing_clause   # the share of the income that the contract promises
  - regulatory_minimum      # the share that the law demands, and the insurer's top-up
  - immediate_crediting     # all of it is credited at once
  - insurer_margin          # what is left for the insurer
  - binding_promise
  - one_year_results        # in results.avn, beside this file
main_result: margin

valuation_date: 2020-12-31
horizon: 1 year

parameters:
  opening_reserve: 100
  financial_yield: 1%
  profit_share: 100%
  charge_rate: 0.6%
  expense_rate: 0.5%

# The runs that `avenant test` pins.
snapshots:
  base:
  partial_amended_loss:
    with: [partial_guarantee, a132_11_amended]
    set: {financial_yield: -1%}
