#$ check euro-savings --data bond=bonds.csv --data holding=holdings.csv
#--- bonds.csv
id,opening_nominal,opening_book_value,coupon_rate,term
A,100,,2.5,5
A,abc,5%,0.02,0
#--- holdings.csv
id,class,opening_market_value,opening_book_valeu
a,shares,1,1
