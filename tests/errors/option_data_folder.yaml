#$ run euro-savings --data nowhere
