#$ run euro-savings --out run --output ppb_vintage,lapse_rate,reserv,reserve
