#$ run one-year --set guarantee=nett --set opening_reserve=5%
