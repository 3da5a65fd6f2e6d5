#$ run guaranteed-savings --scenarios 100
