// The reference book: its stochastic values, and the directions in which they must move.

let book = product("../books/euro-guarantees");
let variants = [["net_guarantee"], ["gross_guarantee"], ["partial_guarantee"], ["partial_guarantee", "a132_11_amended"]];
let value_all = |book| variants.map(|variant| book.amend(variant).run());
let on_curve = |short, long| {
    let years = [];
    for year in 1..=40 { years.push(year); }
    book.curve(years, years.map(|n| if n <= 10 { short + (long - short) * (n - 1) / 9.0 } else { long + 0.0005 * (n - 10) }))
};

let in_2018 = value_all.call(on_curve.call(-0.0012, 0.0096));
let in_2019 = value_all.call(on_curve.call(-0.0037, 0.0018));
let in_2020 = value_all.call(book);
let in_2008 = value_all.call(on_curve.call(0.03, 0.0407));
let shifted = value_all.call(book.amend("parallel_shift"));
let fallen = value_all.call(book.amend("equity_fall"));
let riskier = value_all.call(book.set("equity_weight", 0.12));

// PVFP, TVOG and standard error on 100,000 pairs; then the standard error to expect on 1,000.
let known = [[-329.3, 722.2, 0.78, 7.8], [113.4, 462.4, 0.61, 6.1], [132.7, 450.2, 0.59, 5.9], [481.0, 101.8, 0.19, 1.9]];
for (run, at) in in_2020 {
    let tolerance = 4.0 * sqrt(known[at][2] ** 2 + run.pvfp.error ** 2);
    assert_close(run.pvfp, known[at][0], tolerance, `the PVFP of ${variants[at]}`);
    assert_close(run.tvog, known[at][1], tolerance, `the TVOG of ${variants[at]}`);
    assert_close(run.tvog.error, known[at][3], 0.15 * known[at][3], `the standard error of ${variants[at]}`);
}

for runs in [in_2019, in_2020] {
    let slack = 0.001 * runs[1].best_estimate;
    assert(runs[0].pvfp < runs[1].pvfp && runs[1].pvfp <= runs[2].pvfp + slack && runs[2].pvfp < runs[3].pvfp, "PVFP is in order");
    assert(runs[0].tvog > runs[1].tvog && runs[1].tvog >= runs[2].tvog - slack && runs[2].tvog > runs[3].tvog, "TVOG is in reverse order");
    assert(runs[3].tvog > 0, "TVOG is a cost");
}
assert(in_2020[3].pvfp - in_2020[2].pvfp > in_2020[2].pvfp - in_2020[1].pvfp, "the law is worth more than the contract");

let gaps = [in_2018, in_2019, in_2020].map(|runs| runs[3].pvfp - runs[0].pvfp);
assert(gaps[0] < gaps[1] && gaps[1] < gaps[2], "the gap widens as rates fall");
let rate_losses = in_2020.map(|run, at| run.pvfp - shifted[at].pvfp);
let equity_losses = in_2020.map(|run, at| run.pvfp - fallen[at].pvfp);
for at in 0..4 {
    assert(in_2018[at].pvfp > in_2019[at].pvfp && in_2019[at].pvfp > in_2020[at].pvfp, "PVFP falls with rates");
    assert(in_2018[at].tvog < in_2019[at].tvog && in_2019[at].tvog < in_2020[at].tvog, "TVOG rises as rates fall");
    for other in in_2008 {
        assert_close(in_2008[at].pvfp, other.pvfp, 0.0005 * other.best_estimate, "one PVFP against another at high rates");
    }
    assert(rate_losses[at] > 0 && rate_losses[at] >= rate_losses[3], "a fall in rates costs the amended partial guarantee least");
    assert(at == 3 || shifted[3].tvog < shifted[at].tvog / 2, "its TVOG is then below half of the others");
    assert(riskier[at].pvfp < in_2020[at].pvfp && riskier[at].tvog > in_2020[at].tvog, "more equity costs the insurer");
    assert(equity_losses[3] > 0 && equity_losses[0] >= equity_losses[at] && equity_losses[at] >= equity_losses[3], "a fall in equities costs the net guarantee most");
}

for run in in_2018 + in_2019 + in_2020 + in_2008 + shifted + fallen + riskier {
    assert(abs(run.leakage) < 0.001 && abs(run.leakage_central) < 1e-9, "nothing leaks");
}
