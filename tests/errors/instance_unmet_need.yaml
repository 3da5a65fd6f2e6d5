{rules: [couple], valuation_date: 2025-12-31, horizon: 1 year, files: [couple.avn]}
#--- couple.avn
rule person for any entity { needs risk: per year }
rule couple for policy { use person as wife }
