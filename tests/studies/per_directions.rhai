// What must hold by construction when contracts are converted and ring-fenced.

fn sum(values) { values.reduce(|total, value| total + value, 0.0) }

let legacy = product("per").scenarios(50).with_rows();
let pooled = legacy.amend("conversion_to_per");

// Every asset and provision is cut in the proportion of the reserves.
let part = 80.0 / 625.0;
let halves = |entity, amounts, place| {
    let rows = [];
    for row in pooled.rows(entity) {
        for side in [["general", 1.0 - part], ["per", part]] {
            let half = row + place.call(row, side[0]);
            for amount in amounts { half[amount] *= side[1]; }
            rows.push(half);
        }
    }
    rows
};
let in_fund = |row, fund| #{id: `${row.id}-${fund}`, fund: fund};
let funds = halves.call("fund", ["opening_cash", "opening_capitalisation_reserve"],
    |row, fund| #{id: fund, is_ring_fenced: fund == "per"});
// The equity stays with the general fund.
let equity = part * pooled.parameter("book_equity");
funds[0].opening_cash += equity;
funds[1].opening_cash -= equity;
let two_funds = pooled.data("fund", funds)
    .data("contract", halves.call("contract", ["opening_ppb"], |row, fund| #{id: fund, fund: fund}))
    .data("bond", halves.call("bond", ["opening_nominal", "opening_book_value"], in_fund))
    .data("holding", halves.call("holding", ["opening_market_value", "opening_book_value"], in_fund))
    .data("policy", legacy.rows("policy")
        .map(|row| row + #{contract: if row.plan == "life_savings" { "general" } else { "per" }}));

let before = legacy.run();
let one = pooled.outputs(["credited_rate"]).run();
let two = two_funds.amend("legal_minimum_by_fund").run();

assert_close(two.opening_market_value.value, one.opening_market_value.value, 1e-3, "two funds hold what one did");
assert_close(two.leakage_central.value, 0.0, 1e-12, "nothing is lost between the funds");
let unexplained = |run| run.leakage.value * run.opening_market_value.value;
assert_close((two.best_estimate - one.best_estimate).value + unexplained.call(two) - unexplained.call(one),
    -(two.pvfp - one.pvfp).value, 1e-3, "with the leakage, the best estimate gains what the profits lose");

assert(abs(two.unit_linked_best_estimate / one.unit_linked_best_estimate - 1.0) < 0.001,
    "ring-fencing leaves the units alone");
let savings = |run| sum(run.by_row("policy_best_estimate").extract(0, 2));
assert(abs(savings.call(one) / savings.call(before) - 1.0) < 0.0005, "conversion hardly moves the savings");

let rates = one.by_row_and_date("credited_rate");
for year in 0..10 {
    for at in 2..4 { assert_close(rates[at][year], rates[0][year], 1e-12, "pooled, like policies get one rate"); }
}
let mean_rate = |rows| sum(one.by_row("early_credits").extract(rows)) / sum(one.by_row("early_reserves").extract(rows));
assert(mean_rate.call(0..2) > mean_rate.call(2..4), "the old guarantee keeps savings above retirement");

let at_retirement = |book| {
    let run = book.scenarios(0).run();
    [run.central("yearly_annuity")[9], run.central("annuity_gain")[9]]
};
let low = at_retirement.call(legacy.set("annuity_rate", 0.0));
let high = at_retirement.call(legacy);
assert(low[0] < high[0] && low[1] > high[1], "a lower technical rate lowers the annuity and raises the gain");
let longevity = |book, run| run.pvfp - book.amend(["retirement_shocks", "longevity_shock"]).run().pvfp;
let all_annuity = pooled.set("wanted_capital_share", 0.0);
assert(longevity.call(pooled, one) < longevity.call(all_annuity, all_annuity.run()),
    "capital exits lower the longevity charge");

// One year, with income shared in proportion, and no PPB, gains or target.
for rate in [0.01, 0.04] {
    let plain = two_funds.scenarios(0).extend("horizon: 1 year").amend("claims_only_account");
    plain = plain.amend(`amendment plain_year for contract {
        replace fund.financial_income = ${rate} * sum(contract.reserve_base)
        replace spare_gains = 0
        replace target_rate = 0
        replace opening_ppb_vintage = 0
        adjust opening_cash = original - sum(contract.opening_ppb)
    }`);
    let top_up = |book| book.run().central("company.top_up")[0];
    assert(top_up.call(plain.amend("legal_minimum_by_fund")) >= top_up.call(plain) - 1e-6,
        "two accounts ask at least as much as one");
}
