#$ run faulty.yaml
rules: [deaths_from_table, deaths]
valuation_date: 2025-12-31
horizon: 3 years
data: {policy: policies.csv, mortality: mortality.csv}
#--- deaths.avn
rule deaths {
  result deaths = mean(total(sum(policy.death_rate) * step))
}
#--- policies.csv
id,sex,opening_age
A,male,79
#--- mortality.csv
sex,age,rate
male,79,0.05
male,80,0.06
