rules: [values]
valuation_date: 2025-12-31
horizon: 1 year
#--- values.avn
rule values {
  series inflation
  result a = mean(present_value(inflation))
}
