extends: term-assurance
data: {policy: matured.csv}
#--- matured.csv
point_id,age_at_entry,sex,policy_term,policy_count,sum_assured,duration_mth
1,40,M,10,1,100000,121
