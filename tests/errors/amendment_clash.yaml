#$ run one-year --with net_guarantee --with gross_guarantee
