# A wide set with no headings and no deflator. Its short rate stands for the whole curve.
extrapolate: true
series:
  equity_index: {file: ../../../../shared/data/alm/bamouni/esg_stock.csv, holds: index}
  property_index: {file: ../../../../shared/data/alm/bamouni/esg_realestate.csv, holds: index}
zero_coupons:
  - {file: ../../../../shared/data/alm/bamouni/esg_shortrate.csv, holds: continuous_rates, maturity: 1}
