#$ run one-year --set finacial_yield=1%
