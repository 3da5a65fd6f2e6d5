// A broker's grid, in euros a month for each 100,000 insured, with the exceptions that were negotiated.
fn broker_rate(age, term, sum_assured) {
    let grid = [[30, 5.0], [40, 9.0], [45, 18.0], [50, 28.0], [55, 44.0], [60, 70.0]];
    let band = grid.find(|band| age < band[0]);
    if band == () { throw `the broker does not cover an entry age of ${age}`; }

    let price = band[1] * (1.0 + 0.05 * max(term - 10.0, 0.0));
    // Large covers get 10% off, but the youngest band is already at its floor.
    if sum_assured >= 500_000 && age >= 30 { price *= 0.9; }
    price / 100_000
}
