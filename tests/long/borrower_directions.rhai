// The directions that Solvency II is known to take on borrower insurance, with reruns every four years.

let book = product("../books/borrower").set(#{longest_term: "252", last_year: 21, rerun_interval: 4});
let draft = book.amend("borrower_2012_calibration");
let measure = |subject| {
    let run = subject.outputs(["solvency_margin"]).run();
    #{run: run, margin: run.central("solvency_margin"), solvency: subject.solvency()}
};
fn over_margin(found, name, year) { plain(found.solvency[`${name}_${year}`].value / found.margin[12 * year - 1]) }

let mix = measure.call(draft);
let death = measure.call(draft.set("disability_quota", 0));
let disability = measure.call(draft.set("death_quota", 0));
table("The SCR over the Solvency I margin", ["year", "disability", "both", "death"],
    [4, 8, 12, 16].map(|year| [`${year}`] + [disability, mix, death].map(|found| over_margin(found, "scr", year))));
assert(over_margin(disability, "scr", 4) > 3 * over_margin(mix, "scr", 4), "disability alone is far above the mix");
assert(over_margin(mix, "scr", 4) > over_margin(death, "scr", 4), "the mix is above death alone");
assert(over_margin(disability, "scr", 16) < over_margin(disability, "scr", 4) / 2, "the disability ratio falls fast");

assert(mix.solvency.solvency_irr < mix.run.irr, "the 2012 calibration lowers the IRR");
assert(over_margin(mix, "capital_need", 1) > 1, "its capital need starts above the Solvency I margin");
assert(over_margin(mix, "capital_need", 16) < 1, "and ends below it");
let today = measure.call(book);
for name in ["health_disability_loss", "operational_scr"] {
    assert(today.solvency[name] < mix.solvency[name] / 2, `today's calibration cuts ${name}`);
}
assert(today.solvency.solvency_irr > today.run.irr && over_margin(today, "capital_need", 1) < 1,
    "and reverses both findings");

let mixes = [mix] + [0.8, 0.6].map(|share| measure.call(draft.set("fixed_share", share)));
let names = ["scr", "risk_margin", "capital_need"];
table("With more variable commission", ["fixed share"] + names + ["IRR, Solvency I", "IRR, Solvency II"],
    mixes.map(|found, at| [`${100 - 20 * at}%`] + names.map(|name| found.solvency[name])
        + [found.run.irr, found.solvency.solvency_irr]));
for name in names {
    let falls = [0, 1].map(|at| mixes[at].solvency[name] - mixes[at + 1].solvency[name]);
    assert(falls[0] > falls[1] && falls[1] > 0, `${name} falls, by less at each step`);
}
for at in 1..3 {
    assert_close(mixes[at].run.vif, mix.run.vif, 0.01, "the VIF under a mix of equal value");
    assert_close(mixes[at].run.irr, mix.run.irr, 0.005, "the Solvency I IRR under that mix");
    assert(mixes[at].solvency.solvency_irr > mixes[at - 1].solvency.solvency_irr, "the Solvency II IRR rises");
}

// At one agreed rate, a loss that takes the commission to zero is absorbed further only if it is carried forward.
let agreed = draft.set(#{fixed_share: 0.8, variable_rate: mixes[1].run.equivalent_rate, future_scr: "by_driver"});
let carried = mixes[1].solvency.life_catastrophe_loss;
let written_off = agreed.amend("no_loss_carry_forward").solvency().life_catastrophe_loss;
assert(carried < written_off && written_off < mix.solvency.life_catastrophe_loss,
    "carry-forward extends the absorption");
