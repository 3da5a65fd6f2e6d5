#$ run faulty.yaml
rules: [ratio]
valuation_date: 2025-12-31
horizon: 2 years
data: {draw: draws.csv}
#--- ratio.avn
rule ratio {
  series draw
  harmless = if draw = 1 then 0 else 1 / (draw - 1)
  capped = min(1 / (draw - 2), 5)
  result a = mean(total(harmless + capped))
}
#--- draws.csv
scenario,first,second
1,1,1
2,1,2
