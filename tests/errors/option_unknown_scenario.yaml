#$ run euro-savings --scenario 2001
