// What more equity does to one cohort, on the same draws in every run.
let book = product("../books/eurocroissance").amend("equities_earn_one_year_tec");

let weights = [0.1, 0.2, 0.3, 0.4, 0.5];
let runs = weights.map(|weight| book.set("equity_weight", weight).run());
table("More equity", ["equity", "irr", "injection probability"],
      weights.map(|weight, at| [percent(weight), runs[at].irr, percent(runs[at].injection_probability)]));
for at in 1..runs.len() {
    assert(runs[at].irr > runs[at - 1].irr, "more equity raises the rate of return");
    assert(runs[at].injection_probability >= runs[at - 1].injection_probability, "and never lowers injections");
}
assert(runs[4].injection_probability > runs[2].injection_probability, "50% of equity needs more injections than 30%");
let at_30 = runs[2].injection_probability.value;
assert(0.0 < at_30 && at_30 < 0.03, "injections are rare at 30%");
