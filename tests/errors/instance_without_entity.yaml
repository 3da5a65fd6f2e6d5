{rules: [person], valuation_date: 2025-12-31, horizon: 1 year, files: [person.avn]}
#--- person.avn
rule person for any entity { column age: years }
