#$ doc faulty.yaml --out faulty.yaml
extends: one-year
