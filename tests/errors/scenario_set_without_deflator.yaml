#$ scenarios import set.csv
#--- set.csv
scenario,step,time,equity_index
1,0,0,1
1,1,1,1.1
