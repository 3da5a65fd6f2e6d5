#$ run euro-savings --scenarios 0 --set technical_rate=3%
