#$ check euro-savings --data holding=holdings.csv --data bond=holding.csv
#--- holdings.csv
