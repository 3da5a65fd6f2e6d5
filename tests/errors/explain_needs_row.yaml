#$ explain euro-savings lapse_rate
