extends: unit-linked
amendments: [unit_linked_audit]
data:
  policy:
    file: data/unit_holders.csv
