#$ run one-year --set financial_yield=1,5%
