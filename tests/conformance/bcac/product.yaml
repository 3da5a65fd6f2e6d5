format: 1
description: The reference book for borrower insurance, on the BCAC tables of 2010 as they are published.

extends: ../../books/borrower
amendments: [bcac_continuance]

data:
  incapacity_continuance:
    file: ../../../../shared/data/bcac/incapacity_continuance_2010.csv
    columns: {entry_age: EntryAge}
    across: month
  incapacity_to_invalidity:
    file: ../../../../shared/data/bcac/incapacity_to_invalidity_2010.csv
    columns: {entry_age: EntryAge}
    across: month
  invalidity_continuance:
    file: ../../../../shared/data/bcac/invalidity_continuance_2010.csv
    columns: {entry_age: EntryAge}
    across: year

snapshots:
  base: {}
  rebuilt_in_2013:
    data:
      - incapacity_continuance=../../../../shared/data/bcac/incapacity_continuance_2013.csv
      - incapacity_to_invalidity=../../../../shared/data/bcac/incapacity_to_invalidity_2013.csv
      - invalidity_continuance=../../../../shared/data/bcac/invalidity_continuance_2013.csv
