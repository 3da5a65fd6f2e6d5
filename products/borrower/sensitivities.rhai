// How the latest cohort's premiums, claims and return move with eight of its features, at an unchanged tariff.

let book = product().amend("borrower_sensitivity").set("longest_term", "420");
let latest = book.rows("cohort")[-1].id;
let of_latest = |entity| book.rows(entity).filter(|row| row.cohort == latest);
let cohort = book.data("cohort", [#{ id: latest }])
    .data("loan", of_latest.call("loan"))
    .data("booked_year", of_latest.call("booked_year"));

let changes = [
    ["age -1", "age_shift", "-1"],
    ["age +1", "age_shift", "1"],
    ["lapses +1 pt", "lapse_shift", "1%"],
    ["tariff -10%", "tariff_discount", "10%"],
    ["term +5 years", "term_shift", "60"],
    ["term +3 years", "term_shift", "36"],
    ["term +1 year", "term_shift", "12"],
    ["loan rate +1 pt", "loan_rate_shift", "1%"],
];
let names = changes.map(|change| change[0]);
let base = cohort.outputs(["cohort.death_cost", "cohort.death_premiums"]).run();
let runs = changes.map(|change| cohort.set(change[1], change[2]).run());

for run in runs + [base] {
    if run.irr_flag.value != 0.0 { warn("A rate of return below is not unique, or does not exist."); }
}
title(`What moves the return of the ${latest} cohort`);
text(`The tariff is the same at every age and is fixed for the life of a loan, so older borrowers and longer loans cost
    more and pay no more. Each change applies to the whole cohort, over the years that are left to it.`);
headline("irr", base.irr, "The cohort's rate of return on the Solvency I margin, from the valuation date.");
headline("one_year_older", runs[1].irr - base.irr, "What one more year of age does to it.");
headline("tariff_discount", runs[3].irr - base.irr, "What 10% off the tariff does to it.");
bar_chart("The change in the rate of return", "", "change in IRR (% points)", names,
    [["IRR", runs.map(|run| run.irr - base.irr)]]);

let lines = ["death_premiums", "death_claims", "cumulated_capital", "disability_premiums", "disability_claims"];
let against_base = |run, line| if base[line] == 0 { "" } else { percent(run[line] / base[line]) };
table("Totals against the central run, and the rate of return",
    ["change", "death premiums", "death claims", "insured capital", "disability premiums", "disability claims", "IRR"],
    runs.map(|run, at| [names[at]] + lines.map(|line| against_base.call(run, line)) + [run.irr]));

heading("Where the profit falls");
text(`Level premiums meet a risk that first grows with age, and then shrinks with the balance. The late peaks come when
    a band of terms ends and leaves the longer loans alone.`);
let costs = base.central("cohort.death_cost");
let premiums = base.central("cohort.death_premiums");
let year_ends = [];
for step in 0..premiums.len() {
    if premiums[step] > 0.0 { year_ends.push(step); }
}
line_chart("The death loss ratio, year by year", "years from the valuation date", "claims over premiums (%)",
    year_ends.map(|step, at| at + 1), [["central", year_ends.map(|step| costs[step] / premiums[step])]]);
