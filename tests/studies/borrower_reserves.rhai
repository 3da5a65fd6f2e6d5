// How premiums and the reserve for increasing risks compare, when each loan pays its own price.

let book = product("../books/borrower").set(#{ longest_term: "240", last_year: 20 });
let loan = book.rows("loan")[0] + #{ entry_age: 45 };
let loans = [60, 180, 240].map(|term| loan + #{ id: `${term}`, term: term });
// Nobody lapses, as the tariff assumes: a single premium is otherwise paid for years that others never pay for.
let priced = book.data("loan", loans).amend("priced_borrower_tariff").set(#{ prc_floor: "per_head", lapse_factor: 0 })
    .outputs(["loan.counted_death_shortfall"]).with_rows();
let runs = ["single_premium", "on_balance", "on_initial_capital"].map(|base| priced.set("premium_base", base).run());
assert(runs[0].death_premiums < runs[1].death_premiums && runs[1].death_premiums < runs[2].death_premiums,
    "a single premium is the least in total, and a premium on the initial capital the most");

let highest = |values| values.reduce(|most, value| max(most, value), 0.0);
let reserves = runs[2].by_row_and_date("loan.counted_death_shortfall");
let on_capital = reserves.map(|row| highest.call(row));
let on_balance = runs[1].by_row_and_date("loan.counted_death_shortfall").map(|row| highest.call(row));
for at in 0..3 {
    assert(on_balance[at] > on_capital[at], "the PRC is larger on the balance than on the initial capital");
}
assert(on_balance[0] < on_balance[1] && on_balance[1] < on_balance[2], "on the balance, it grows with the term");
assert(on_capital[0] == 0.0 && on_capital[2] > on_capital[1], "on the capital, it is nil for a short loan and grows");
assert(reserves[2][12 * 17] == 0.0, "on the capital, it is nil in late years");

let one_tariff = book.data("loan", [28, 48].map(|age| loan + #{ id: `${age}`, entry_age: age }))
    .outputs(["cohort.death_prc", "company.insurer_result"]);
let per_head = one_tariff.set("prc_floor", "per_head").run();
let pooled = one_tariff.set("prc_floor", "pooled").run();
let pooled_prc = pooled.central("cohort.death_prc");
assert(per_head.central("cohort.death_prc").all(|prc, at| prc >= pooled_prc[at]), "a floor per head is the higher");
assert(per_head.central("company.insurer_result")[11] < pooled.central("company.insurer_result")[11],
    "a floor per head lowers the first year's profit");
