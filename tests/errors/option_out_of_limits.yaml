#$ run one-year --set profit_share=95
