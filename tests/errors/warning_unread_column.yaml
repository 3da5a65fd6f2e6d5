extends: one-year
data: {policy: policies.csv}
#--- policies.csv
id,technical_rate
A,0.01
