format: 1
description: The life annuity with the conventions of lifelib's frlib (Rente_FR_S). `--data` reads a folder of its inputs.

rules: [life_annuity]
amendments: [generational_table, annuitant.unisex_mix, spouse.unisex_mix, frlib_lives, frlib_amount, frlib_payments]
main_result: total_net_cf

valuation_date: 2025-12-31
step: month
horizon: max(policy.run_length)

data:
  parameters: assumptions.csv
  policy:
    file: model_points.csv
    columns:
      id: point_id
      policy_count: pols_if_init
      reversion_share: {column: reversion_pct, scale: 1}
      guaranteed_period: guarantee_years
      step_scheme:
        column: palier_scheme
        values: {none: no_steps, inc1: one_rise, inc2: two_rises, dec1: one_fall, dec2: two_falls}
      step_period: palier_step_years
      instalments_per_year: payment_freq
      is_in_advance: {column: payment_timing, values: {arrears: false, advance: true}}
      payment_charge_rate: arrerage_charge_rate
      annuitant.opening_age: annuitant_age
      spouse.opening_age: reversion_age
      spouse.birth_year: reversion_birth_year
      # A blend reads the rates of both sexes, so either may stand for it.
      annuitant.sex: {column: annuitant_sex, values: {M: male, F: female, mix: female}}
      spouse.sex: {column: reversion_sex, values: {M: male, F: female, mix: female}}
      first_sex: annuitant_sex
  generational_mortality:
    file: mort_table.csv
    columns: {sex: {column: sex, values: {M: male, F: female}}, generation: birth_year, generational_mortality: mort_rate}
  reversion_coeff: reversion_coeff_table.csv
  gen_diff_hi: reversion_coeff_table.csv
