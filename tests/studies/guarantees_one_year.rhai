// The four guarantees of the one-year contract, over the whole range of yields.

let contract = product("one-year");
let variants = [["net_guarantee"], ["gross_guarantee"], ["partial_guarantee"], ["partial_guarantee", "a132_11_amended"]];
let yields = [2.0 / 3.0, -1.4, 0.6, 0.59];
for step in -10..=10 { yields.push(step * 0.25); }

let noise = 1e-9;
for income in yields {
    let runs = variants.map(|variant| contract.amend(variant).set("financial_yield", income / 100.0).run());
    let margin = runs.map(|run| run.margin.value);
    let reserve = runs.map(|run| run.closing_reserve.value);
    let top_up = runs.map(|run| run.top_up.value);
    let at = `at an income of ${income}`;

    assert(margin[0] <= margin[1] + noise && margin[2] <= margin[3] + noise, `margins are in order ${at}`);
    assert(reserve[0] >= reserve[1] - noise && reserve[2] >= reserve[3] - noise, `reserves are in reverse order ${at}`);
    assert_close(margin[1], margin[2], noise, `the gross margin against the partial one ${at}`);
    assert_close(reserve[1], reserve[2], noise, `the gross reserve against the partial one ${at}`);
    if income >= 2.0 / 3.0 { assert_close(margin[0], margin[3], noise, `the net margin against the amended one ${at}`); }
    if income >= 0.0 { assert_close(margin[2], margin[3], noise, `the partial margin against the amended one ${at}`); }

    assert((top_up[1] > noise) == (income < 0.6) && top_up[1] <= 0.09 + noise, `the gross top-up is small ${at}`);
    assert(top_up[2] <= 1.49 + noise && top_up[3] <= 0.30 + noise, `the partial top-ups are bounded ${at}`);
    if income <= -1.4 { assert_close(top_up[2], 1.49, noise, `the partial top-up ${at}`); }
}
