#$ run euro-savings --data polici=faulty.yaml
