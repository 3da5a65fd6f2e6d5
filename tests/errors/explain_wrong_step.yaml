#$ explain one-year margin --step 2
