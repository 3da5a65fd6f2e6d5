// The directions that borrower insurance is known to take, on the reference book.

let book = product("../books/borrower").set(#{ longest_term: "300", last_year: 25 }).amend("borrower_sensitivity");
let base = book.outputs(["cohort.death_cost", "cohort.death_premiums", "company.roe"]).run();
let in_year = |run, name, year| run.central(name)[12 * year - 1];

for change in [["age_shift", "1"], ["term_shift", "36"], ["loan_rate_shift", "1%"], ["tariff_discount", "10%"]] {
    let irr = book.set(change[0], change[1]).run().irr;
    result(change[0], irr);
    assert(irr < base.irr, `${change[0]} lowers the IRR at a fixed tariff`);
}
let lapse_cost = base.irr - book.set("lapse_shift", "1%").run().irr;
result("lapse_cost", lapse_cost);
assert(lapse_cost > 0.0 && lapse_cost < 0.005, "one more point of lapses costs less than half a point");

let loss_ratio = |year|
    in_year.call(base, "cohort.death_cost", year) / in_year.call(base, "cohort.death_premiums", year);
let peak = 1;
while loss_ratio.call(peak + 1) > loss_ratio.call(peak) { peak += 1; }
result("peak_year", peak);
assert(peak >= 8 && peak <= 12, "the death loss ratio climbs for about ten years");
for year in peak..20 {
    assert(loss_ratio.call(year + 1) < loss_ratio.call(year), `the death loss ratio falls after year ${year}`);
}
let roes = [1, 6, 18].map(|year| in_year.call(base, "company.roe", year));
assert(roes[1] < roes[0] && roes[2] > 5.0 * roes[0], "the ROE sags, and then soars on little capital");
let part_year = book.set("opening_seniority", "-6").outputs(["company.roe"]).run();
assert(in_year.call(part_year, "company.roe", 1) < roes[0], "loans written in mid-year dilute the first ROE");
assert(base.irr < base.discounted_roe && base.irr < base.weighted_roe, "the IRR is the lowest lifetime indicator");

let loan = book.rows("loan")[0];
let spread = book.data("loan", [32, 42].map(|age| loan + #{ id: `${age}`, entry_age: age, head_count: 500 })).run();
assert(spread.death_claims > base.death_claims, "grouping ages understates death claims");
assert(book.set("deferment", "6").run().disability_claims < base.disability_claims, "a longer deferment costs less");
let repaid = book.set(#{ partial_repayment: 20000, partial_repayment_month: 60 }).run();
assert(repaid.death_loss_ratio < base.death_loss_ratio, "a partial repayment favours the insurer");

let mixed = book.set("fixed_share", 0.6).run();
assert_close(mixed.vif, base.vif, 0.01, "the VIF under a mix of equal value");
assert_close(mixed.irr, base.irr, 0.005, "the Solvency I IRR under that mix");
