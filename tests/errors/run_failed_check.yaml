#$ run euro-savings --set opening_cash=0
