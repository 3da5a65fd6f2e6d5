#$ sweep one-year --vary charge_rate=0%..1% --goal margin=50
