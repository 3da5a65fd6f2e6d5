#$ scenarios import set.csv
#--- set.csv
scenario,step,time,deflator
1,0,0,1
1,2,2,0.9
