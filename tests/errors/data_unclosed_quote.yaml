#$ check euro-savings --data holding=holdings.csv
#--- holdings.csv
opening_market_value,opening_book_value,class
1,1,"equity
1,1,property
