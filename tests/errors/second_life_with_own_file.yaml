{rules: [second_life], valuation_date: 2025-12-31, horizon: 1 year,
 data: {policy: p.csv, spouse: s.csv, mortality: "builtin:tables/th_tf_00_02.csv"}, files: [life.avn]}
#--- p.csv
id,opening_age,sex
P,80,male
#--- s.csv
id,policy,opening_age,sex
S,P,50,female
#--- life.avn
entity spouse in policy
rule second_life for spouse {
  use deaths_from_table
  result spouse_deaths = mean(total(death_rate * step * 100 EUR))
}
