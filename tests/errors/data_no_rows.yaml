extends: term-assurance
data: {policy: none.csv}
#--- none.csv
point_id,age_at_entry,sex,policy_term,policy_count,sum_assured,duration_mth
