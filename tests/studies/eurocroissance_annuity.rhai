// One annuity of thirty instalments, under the draft's limits.
let book = product("../books/eurocroissance-annuity");
let smoothed = book.set("converts_annuity_units", false).run();

let cushions = [0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8];
let runs = cushions.map(|cushion| book.set("conversion_cushion", cushion).outputs(["instalment"]).run());
table("The cushion", ["cushion", "growth", "sum"],
      cushions.map(|cushion, at| [percent(cushion), runs[at].annuity_growth, runs[at].cumulative_annuity]));
for at in 1..runs.len() {
    assert(runs[at].annuity_growth <= runs[at - 1].annuity_growth, "growth never rises with the cushion");
    assert(runs[at].cumulative_annuity <= runs[at - 1].cumulative_annuity, "nor does the sum of the instalments");
    if cushions[at] >= 0.6 {
        assert_close(runs[at].annuity_growth.value, smoothed.annuity_growth.value, 1e-12, "as if none converted");
        assert_close(runs[at].cumulative_annuity.value, smoothed.cumulative_annuity.value, 1e-9, "the same sum");
    }
}
let last_instalment = |run| run.central("instalment").filter(|amount| amount > 0.0)[29];
assert(last_instalment.call(runs[2]) < last_instalment.call(runs[7]), "conversion lowers the last instalment");

let euro_fund = smoothed.euro_fund_annuity_growth;
let richer = book.set("asset_return", 0.04);
let at_draft = richer.run().annuity_growth;
assert(runs[2].annuity_growth < euro_fund && at_draft < euro_fund, "at a cushion of 20%, the euro fund is ahead");
assert(at_draft > runs[2].annuity_growth, "growth rises with the return");
assert(richer.set("conversion_cushion", 0.1).run().annuity_growth > euro_fund, "at 4% and 10%, it is behind");
assert(richer.set("converts_annuity_units", false).run().annuity_growth < euro_fund, "smoothing alone is not enough");

// Both phases, in scenarios. The balance sheets and the cushion are checks of the rules, and would stop this run.
let breaches = `amendment breaches {
    result annuity_breach_probability = probability(total(count(tranche where
        tranche.annuity < previous(tranche.annuity) or tranche.annuity_unit_value < fund.least_unit_value
        or (tranche.converted_annuity_units > 0 and policy.annuity_step <= 96))) > 0)
    result annuity_conversion_probability = probability(total(sum(tranche.converted_annuity_units)) > 0)
}`;
let wild = product("../books/eurocroissance").amend(["eurocroissance_annuity_phase", breaches])
    .set(#{equity_weight: 0.5, annuity_technical_rate: 0.0125}).scenarios(200).run();
assert(wild.annuity_injections.value > 0.0 && wild.annuity_conversion_probability.value > 0.9, "the limits bind");
assert(wild.annuity_breach_probability.value == 0.0, "no annuity falls, and the floor and the wait hold on every path");
