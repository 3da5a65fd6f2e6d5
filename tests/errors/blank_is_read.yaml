#$ run faulty.yaml
{rules: [option], valuation_date: 2025-12-31, horizon: 1 year, data: {policy: p.csv}, files: [option.avn]}
#--- p.csv
id,bonus
A,10
B,
#--- option.avn
rule option for policy {
  column bonus: money optional
  result paid = mean(bonus)
}
