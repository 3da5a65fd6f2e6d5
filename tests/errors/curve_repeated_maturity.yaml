#$ run euro-savings --curve curve.csv
#--- curve.csv
maturity,rate
1,0.02
1,0.03
