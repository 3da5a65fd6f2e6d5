format: 1
description: The built-in fund on SimBEL's sample policies, with its assets scaled to them.
extends: euro-savings
amendments: [scaled_to_reserves]
parameters:
  # The file gives no yield at issue, and no sex: its two mortality tables stand in for one.
  government_yield_at_issue: 3.4%
  profit_share: 90%
data:
  policy:
    file: ../../../../shared/data/alm/simbel/mp_epargne_epeuro1.csv
    columns:
      id: num_mp
      opening_reserve: pm
      opening_age: age
      opening_seniority: anc
      sex: {column: num_tab_mort, values: {TM1: male, TM2: female}}
      charge_rate: chgt_enc
      technical_rate: tx_tech
      guaranteed_rate: tmg
      guaranteed_rate_term: terme_tmg
snapshots:
  base: {scenarios: 100}
