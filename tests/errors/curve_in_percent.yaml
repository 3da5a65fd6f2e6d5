#$ run euro-savings --curve curve.csv
#--- curve.csv
maturity,rate
1,2.5
