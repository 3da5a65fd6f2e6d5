#$ run euro-savings --scenarios 99999999999
