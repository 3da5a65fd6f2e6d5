#$ explain one-year ppb_vintage[9]
