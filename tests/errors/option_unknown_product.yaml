#$ run euro-saving
