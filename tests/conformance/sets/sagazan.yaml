# A long set of one scenario, whose files also hold two shocked ones.
series:
  equity_index:
    file: ../../../../shared/data/alm/sagazan/gse_output_indices.csv
    holds: returns
    value: tx_perf_tot
    step: period
    where: {cd_choc_s2_gse: CENTRAL, cd_classe_actif: ACTION}
  property_index:
    file: ../../../../shared/data/alm/sagazan/gse_output_indices.csv
    holds: returns
    value: tx_perf_tot
    step: period
    where: {cd_choc_s2_gse: CENTRAL, cd_classe_actif: IMMOBILIER}
zero_coupons:
  - file: ../../../../shared/data/alm/sagazan/gse_output_oblig.csv
    holds: rates
    value: tzc
    step: period
    maturity: maturite
    where: {cd_choc_s2_gse: CENTRAL}
