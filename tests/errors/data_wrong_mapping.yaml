extends: euro-savings
data:
  holding: {file: builtin:products/euro-savings/holdings.csv, columns: {clas: class}}
  mortalty: builtin:tables/th_tf_00_02.csv
