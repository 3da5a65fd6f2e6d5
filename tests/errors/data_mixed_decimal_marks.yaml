#$ check euro-savings --data holding=holdings.csv
#--- holdings.csv
class;opening_market_value;opening_book_value
equity;1,5;1
property;2.5;1
