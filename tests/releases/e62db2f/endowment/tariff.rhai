fn surcharge(age) { if age < 50.0 { 0.0 } else { 0.1 } }
