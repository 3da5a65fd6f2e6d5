// The reference fund against figures from another implementation, on other random numbers.

let book = product("../books/tvog");
let high = book.curve(0.05);
let at_cost = book.rows("holding").map(|row| row + #{opening_market_value: row.opening_book_value});
let no_gain = book.data("holding", at_cost);
let volatile = book.extend(`
economy:
  rates: {model: hull_white, mean_reversion: 5%, volatility: 0.875%}
  indices:
    equity_index: {volatility: 18.75%, correlations: {rates: 0.2}}
`);

// The central profits, the cost and its standard error.
for variant in [
    ["all options", book, 59.62, 29.98, 0.68],
    ["no dynamic surrenders", book.amend("no_dynamic_lapses"), 59.62, 29.76, 0.67],
    ["no guaranteed rate", book.amend("no_guaranteed_rates"), 59.81, 13.00, 0.36],
    ["no profit sharing", book.amend("no_profit_sharing"), 86.37, 27.30, 0.71],
    ["no floor", book.amend("no_floor"), 59.81, 8.40, 0.15],
    ["volatilities up by a quarter", volatile, 59.62, 41.89, 0.96],
    ["no gain on equities", no_gain, 55.72, 33.63, 0.68],
    ["rates at 1.5%", book.curve(0.015), 54.55, 41.46, 0.84],
    ["rates at 5%", high, 22.80, -8.06, 0.12],
    ["rates at 5%, no dynamic surrenders", high.amend("no_dynamic_lapses"), 22.95, -12.12, 0.14],
    ["rates at 5%, no guaranteed rate", high.amend("no_guaranteed_rates"), 22.80, -8.33, 0.11],
    ["2% guaranteed", book.set("guaranteed_rate", 0.02), 5.20, 34.63, 0.97],
    ["4.5% guaranteed", book.set("guaranteed_rate", 0.045), -436.72, 4.22, 1.37],
] {
    let name = variant[0];
    let run = variant[1].run();
    result(name, run.tvog);
    assert_close(run.pvfp_central.value, variant[2], 0.01, `${name}: the central profits`);
    assert_close(run.tvog.value, variant[3], 4.0 * hypot(variant[4], run.tvog.error), `${name}: the cost`);
    assert_close(run.leakage_central.value, 0.0, 1e-9, `${name}: the central leakage`);
    assert_close(run.leakage.value, 0.0, 4.0 * run.leakage.error, `${name}: the leakage`);
    assert(run.warnings.is_empty(), `${name}: no warning`);
}

let one_period = product("../books/tvog-one-period");
for priced in [[0.9, 3.194858], [1.0, 3.497245]] {
    let cost = one_period.set("profit_share", priced[0]).run().tvog;
    result(`one period, sharing ${priced[0]}`, cost);
    assert_close(cost.value, priced[1], 4.0 * cost.error, "a one-year guarantee costs its Black-Scholes price");
}
