{rules: [care], valuation_date: 2025-12-31, horizon: max(policy.term), data: {policy: p.csv}, files: [care.avn]}
#--- p.csv
term
3
#--- care.avn
rule care for policy {
  column term: years
  states { active initially 1, ill by duration }
  from active to ill at 1%
}
