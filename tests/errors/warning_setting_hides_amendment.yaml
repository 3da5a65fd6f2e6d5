#$ run one-year --with partial_guarantee --set technical_rate=-1% --curve builtin:tables/eur_2025_12_31.yaml
