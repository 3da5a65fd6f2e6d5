// One cohort up to its term, on the same draws in every run.
let book = product("../books/eurocroissance").amend("equities_earn_one_year_tec");
let base = book.run();

// With no floor, the mean capital has a closed form.
let unfloored = book.set("least_unit_value", -1e6).run();
let expected = 950.0 * (0.3 * exp(0.062 / 24.0) + 0.7 * 1.032 ** (1.0 / 24.0)) ** 623.0;
assert_close(expected, 2729.161, 1e-3, "the closed form of the mean capital");
assert_close((expected / 1000.0) ** (1.0 / 26.0) - 1.0, 0.039370, 1e-6, "its rate of return");
let capital = unfloored.capital_at_term;
assert_close(capital.value, expected, 4.0 * capital.error, "the simulated mean capital");
assert_close(unfloored.irr.value, (capital.value / 1000.0) ** (1.0 / 26.0) - 1.0, 1e-9, "irr is that of the mean");

let weights = [0.1, 0.2, 0.3, 0.4, 0.5];
let runs = weights.map(|weight| book.set("equity_weight", weight).run());
table("More equity", ["equity", "irr", "injection probability"],
      weights.map(|weight, at| [percent(weight), runs[at].irr, percent(runs[at].injection_probability)]));
for at in 1..runs.len() {
    assert(runs[at].irr > runs[at - 1].irr, "more equity raises the rate of return");
    assert(runs[at].injection_probability >= runs[at - 1].injection_probability, "more equity makes no injection rarer");
}
assert(runs[4].injection_probability > runs[2].injection_probability, "50% of equity needs more injections than 30%");
assert(0.0 < base.injection_probability.value && base.injection_probability.value < 0.03, "injections are rare at 30%");

for share in [0.9, 0.8] {
    let lower = book.set("guaranteed_share", share).run();
    result(`injection_probability_at_${share}`, lower.injection_probability);
    assert(lower.injection_probability.value <= base.injection_probability.value / 2.0,
           "a lower guarantee at least halves the injections");
    assert(lower.injection_probability.value <= 0.003, "a lower guarantee leaves almost no injection");
    assert_close(lower.irr.value, base.irr.value, 0.0002, "a lower guarantee hardly moves the rate of return");
}

// With a fixed mix, the capital is the assets, however they are split.
let calm = book.set("equity_weight", 0.1).scenarios(64);
let plain_run = calm.run();
let capitals = plain_run.by_scenario("capital_at_term");
let variants = #{
    "the guaranteed share": calm.set("guaranteed_share", 0.8),
    "the discount rate": calm.amend("fixed_discount_rate"),
    "new units": calm.set("share_to_units", 1.0),
    "higher guarantees": calm.set("share_to_guarantees", 1.0),
    "conversion": calm.set("conversion_plan", "greatest_conversion"),
};
for name in variants.keys() {
    let run = variants[name].run();
    assert(run.injection_probability.value == 0.0, `no injection with ${name}`);
    let gaps = run.by_scenario("capital_at_term").map(|value, at| abs(value / capitals[at] - 1.0));
    assert(gaps.all(|gap| gap < 1e-9), `the capital does not depend on ${name}`);
    if name == "higher guarantees" || name == "conversion" {
        assert(run.guarantee_at_term > plain_run.guarantee_at_term, `the guarantee rises with ${name}`);
    }
}

let fall = `amendment rate_fall { adjust policy.discount_rate = original - (if step_number > 48 then 0.5% per year else 0) }`;
let watched = calm.scenarios(0).outputs(["policy.mathematical_provision", "unit_value"]);
let before = watched.run();
let after = watched.amend(fall).run();
assert(after.central("policy.mathematical_provision")[50] > before.central("policy.mathematical_provision")[50],
       "a fall in the rate raises the provision");
assert(after.central("unit_value")[50] < before.central("unit_value")[50], "a fall in the rate lowers the unit value");

// The balance sheet and the cushion are checks of the rules, and would stop this run.
let wild = book.amend("breaches_of_accumulation")
    .set(#{equity_weight: 0.5, conversion_plan: "greatest_conversion", share_to_guarantees: 0.3, share_to_units: 0.3})
    .run();
assert(wild.injection_probability.value > 0.1 && wild.conversion_probability.value > 0.9, "the limits are reached");
assert(wild.breach_probability.value == 0.0, "the floor, the guarantee and the waiting period hold on every path");
