// How the cost of the options moves, on the same random numbers.

fn sum(values) { values.reduce(|total, value| total + value, 0.0) }

fn yearly_cost(run, name) {
    let mean = run.by_date(name);
    run.central(name).map(|central, at| central - mean[at])
}

fn with_volatility(book, scale) {
    book.extend(`
economy:
  rates: {model: hull_white, mean_reversion: 5%, volatility: ${0.7 * scale}%}
  indices:
    equity_index: {volatility: ${15.0 * scale}%, correlations: {rates: 0.2}}
    property_index: {volatility: ${10.0 * scale}%}
`)
}

fn cost_of(book, cost, amendment) { cost - book.amend(amendment).run().tvog.value }

let flows = ["deflated_profit", "deflated_closing_profit"];
let book = product("../books/tvog").scenarios(2000);

for any_book in [book, product("three-funds").scenarios(100)] {
    let still = with_volatility(any_book, 0.0).scenarios(4).run();
    let rounding = 1e-9 * still.opening_market_value.value;
    for profits in still.by_scenario("pvfp") {
        assert_close(profits, still.pvfp_central.value, rounding, "without volatility, every path is the central one");
    }
    assert_close(still.tvog.value, 0.0, rounding, "without volatility, the options cost nothing");

    let run = any_book.outputs(flows).run();
    assert_close(run.leakage_central.value, 0.0, 1e-9, "nothing leaks on the central path");
    assert_close(run.leakage.value, 0.0, 4.0 * run.leakage.error, "nothing leaks on average");
    assert_close(sum(flows.map(|name| sum(yearly_cost(run, name)))), run.tvog.value, rounding,
        "the yearly costs and the closing one add up to the TVOG");
}

let base = book.outputs(flows).run();
let cost = base.tvog.value;
assert(cost > 0.0, "the options cost something at low rates");
assert(with_volatility(book, 1.25).run().tvog.value > cost, "the cost rises with volatility");

let high = book.curve(0.05);
let high_cost = high.run().tvog.value;
assert(book.curve(0.015).run().tvog.value > cost && cost > high_cost, "the cost falls as rates rise");

let guarantee = cost_of(book, cost, "no_guaranteed_rates");
let surrenders = cost_of(book, cost, "no_dynamic_lapses");
let sharing = cost_of(book, cost, "no_profit_sharing");
assert(0.0 < guarantee && guarantee < cost_of(book, cost, "no_floor"), "each floor adds to the cost");
assert(guarantee > 3.0 * max(surrenders, sharing), "at low rates the guaranteed rate weighs far the most");

let high_guarantee = cost_of(high, high_cost, "no_guaranteed_rates");
let high_surrenders = cost_of(high, high_cost, "no_dynamic_lapses");
assert(abs(high_guarantee) < 0.05 * guarantee, "at high rates the guaranteed rate costs next to nothing");
assert(high_surrenders > surrenders, "at high rates surrenders cost more");

let runs = [0.0, 0.01, 0.02, 0.045].map(|rate| book.set("guaranteed_rate", rate).run());
for at in 1..runs.len() {
    assert(runs[at].pvfp < runs[at - 1].pvfp, "profits fall as the guaranteed rate rises");
}
assert(runs[0].tvog < runs[1].tvog && runs[1].tvog < runs[2].tvog, "the cost rises up to a rate at the money");
assert(runs[3].tvog.value < 0.25 * runs[2].tvog.value, "deep in the money, little time value is left");

let at_cost = book.rows("holding").map(|row| row + #{opening_market_value: row.opening_book_value});
let poor = book.data("holding", at_cost).run();
assert(poor.pvfp < base.pvfp && poor.pvfp_central < base.pvfp_central, "unrealised gains add to both profits");
assert(poor.tvog > base.tvog, "unrealised gains lower the cost");
let early = sum(yearly_cost(base, "deflated_profit").extract(0, 3)) / cost;
assert(abs(early) < 0.05, "the first three years carry under 5% of the cost");

table("The cost of each option", ["option", "at 2%", "at 5%"],
    [["guaranteed rate", guarantee, high_guarantee], ["surrenders", surrenders, high_surrenders]]);
result("first_three_years", percent(early));
