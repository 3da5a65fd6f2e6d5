// How the solvency of the reference euro fund goes with the guarantee, with rates and with equities.

let book = product("../books/euro-guarantees").scenarios(1000)
    .set(#{free_own_funds: 1000, least_mcr: 4, rating: `"government"`});
let guarantees = [["net_guarantee"], ["gross_guarantee"], ["partial_guarantee"],
    ["partial_guarantee", "a132_11_amended"]];
let under_each = |subject| guarantees.map(|guarantee| subject.amend(guarantee).solvency());
let low = under_each.call(book);
let higher = under_each.call(book.amend("parallel_shift").set("curve_shift", 0.005));
let more_equity = under_each.call(book.set("equity_weight", 0.12));
fn market_weight(found) { percent(found.market_scr / (found.market_scr + found.life_scr)) }

let columns = ["", "net", "gross", "partial", "partial, amended law"];
for market in [["The curve of 2020", low], ["Rates 50 bp higher", higher], ["Twice the equity target", more_equity]] {
    let found = market[1];
    table(market[0], columns, [
        ["solvency ratio"] + found.map(|one| one.solvency_ratio), ["SCR"] + found.map(|one| one.scr),
        ["weight of market risk"] + found.map(|one| market_weight(one)),
    ]);
    for middle in [1, 2] {
        assert(found[0].solvency_ratio < found[middle].solvency_ratio
            && found[middle].solvency_ratio < found[3].solvency_ratio,
            `the ratio rises from the net guarantee to the amended law (${market[0]})`);
        assert(found[0].scr > found[middle].scr && found[middle].scr > found[3].scr, `the SCR falls (${market[0]})`);
    }
}
for at in 0..4 {
    // Under the amended law the ratio hardly moves with rates, and on this book it goes the other way.
    assert(at == 3 || low[at].solvency_ratio < higher[at].solvency_ratio,
        `solvency falls with rates (${columns[at + 1]})`);
    assert(more_equity[at].solvency_ratio < low[at].solvency_ratio,
        `solvency falls with more equity (${columns[at + 1]})`);
}
assert(market_weight(low[3]) < market_weight(low[0]), "market risk weighs less under the amended law");
