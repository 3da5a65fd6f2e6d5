{rules: [flat_deaths, own], valuation_date: 2025-12-31, horizon: 1 year, files: [own.avn]}
#--- own.avn
rule own for policy { death_rate = 5% per year }
