{rules: [couple], parameters: {risk: 2%}, valuation_date: 2025-12-31, horizon: 1 year, files: [couple.avn]}
#--- couple.avn
rule person for any entity { param risk = 1% }
rule couple for policy { use person  use person as wife }
