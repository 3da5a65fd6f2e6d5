// A shock counts only on the policies that it hurts: the gain on one does not offset the loss on another.

let book = product("term-assurance");
let model = book.rows("policy")[0] + #{term: 10, opening_duration: 96};
let points = [model + #{id: "profitable", sum_assured: 500000}, model + #{id: "too small", sum_assured: 1000}];
let both = book.data("policy", points);
let profits = |subject| subject.amend(["policy_count_shocks", "solvency_measures"]).run().mean_profits;
let losses = points.map(|point| {
    let alone = book.data("policy", [point]);
    profits.call(alone) - profits.call(alone.amend("mass_lapse_shock"))
});

assert(losses[0] > 0 && losses[1] < 0, "a mass lapse is a loss on one policy, and a gain on the other");
assert_close(both.solvency().life_mass_lapse_loss, losses[0], 1e-6, "the loss under a mass lapse");
