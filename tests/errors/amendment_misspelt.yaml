#$ run one-year --with a132_11_amendd
