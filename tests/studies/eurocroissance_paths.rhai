// What must hold on every path of one cohort.
let book = product("../books/eurocroissance").amend("equities_earn_one_year_tec");

// With a fixed mix and no injection, the capital is the assets, however they are split.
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
    let injections = run.by_scenario("injections");
    let gaps = run.by_scenario("capital_at_term").map(|value, at| abs(value / capitals[at] - 1.0))
        .filter(|gap, at| injections[at] == 0.0);
    assert(gaps.len() >= 32, `most paths have no injection with ${name}`);
    assert(gaps.all(|gap| gap < 1e-9), `the capital does not depend on ${name}`);
    if name == "higher guarantees" || name == "conversion" {
        assert(run.guarantee_at_term > plain_run.guarantee_at_term, `the guarantee rises with ${name}`);
    }
}

let fall = `amendment rate_fall {
    adjust policy.discount_rate = original - (if step_number > 48 then 0.5% per year else 0)
}`;
let watched = calm.scenarios(0).outputs(["policy.mathematical_provision", "unit_value"]);
let before = watched.run();
let after = watched.amend(fall).run();
assert(after.central("policy.mathematical_provision")[50] > before.central("policy.mathematical_provision")[50],
       "a fall in the rate raises the provision");
assert(after.central("unit_value")[50] < before.central("unit_value")[50], "a fall in the rate lowers the unit value");

// The balance sheet and the cushion are checks of the rules, and would stop this run.
let breaches = `amendment breaches {
    result breach_probability = probability(total(count(policy where fund.unit_value < fund.least_unit_value
        or (policy.is_at_term and policy.capital < policy.guarantee)
        or (policy.converted_units > 0 and policy.policy_step <= 96))) > 0)
    result conversion_probability = probability(total(sum(policy.converted_units)) > 0)
}`;
let wild = book.amend(breaches)
    .set(#{equity_weight: 0.5, conversion_plan: "greatest_conversion", share_to_guarantees: 0.3, share_to_units: 0.3})
    .run();
assert(wild.injection_probability.value > 0.1 && wild.conversion_probability.value > 0.9, "the limits are reached");
assert(wild.breach_probability.value == 0.0, "the floor, the guarantee and the waiting period hold on every path");
