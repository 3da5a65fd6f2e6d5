#$ compare euro-savings --scenarios 0 --change gross_guarantee --by chanel
