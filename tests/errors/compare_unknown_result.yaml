#$ compare one-year --change gross_guarantee --result margn
