rules: [terms]
valuation_date: 2025-12-31
horizon: 1 year
data: {fund: funds.csv, policy: policies.csv}
#--- terms.avn
rule terms for policy {
  column start: date
  column is_staff: boolean
}
#--- funds.csv
id
general
#--- policies.csv
fund,start,is_staff
general,03/04/2020,maybe
other,2020-13-01,oui
