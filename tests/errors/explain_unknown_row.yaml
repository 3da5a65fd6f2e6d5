#$ explain euro-savings policy.reserve --row X
