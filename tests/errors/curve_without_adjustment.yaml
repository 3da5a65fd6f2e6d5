#$ run euro-savings --volatility-adjustment
