{rules: [couple], amendments: [smokers, wfie.smokers], valuation_date: 2025-12-31, horizon: 1 year, files: [couple.avn]}
#--- couple.avn
rule person for any entity { param load = 1 }
rule animal for any entity { param load = 1 }
rule couple for policy { use animal as wife }
amendment smokers for person { set load = 2 }
