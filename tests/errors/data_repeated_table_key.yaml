#$ check euro-savings --data structural_lapses=lapses.csv
#--- lapses.csv
seniority,rate
0,0.02
0,0.03
