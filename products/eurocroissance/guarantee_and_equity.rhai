// How much equity each level of guarantee can bear.
let book = product();
title("Guarantee level against equity share");
text("Every saver is given the same guaranteed share of net premiums, and every run uses the same scenarios. "
    + "The rate of return is that of the mean capital. The insurer injects money to hold the unit's floor.");
text("The fund charges on units, so a lower guarantee, which buys more of them, also costs the saver more.");

let weights = [0.1, 0.3, 0.5];
let returns = [];
let probabilities = [];
let rows = [];
for guarantee in [80, 90, 100] {
    let runs = weights.map(|weight| book.set(#{guaranteed_share: guarantee / 100.0, equity_weight: weight}).run());
    let name = `${guarantee}% guaranteed`;
    returns.push([name, runs.map(|run| run.irr)]);
    probabilities.push([name, runs.map(|run| run.injection_probability)]);
    for (run, at) in runs {
        rows.push([name, percent(weights[at]), run.irr, run.low_capital_at_term, percent(run.injection_probability),
                   run.injections]);
    }
}

headline("return_from_equity", returns[2][1][2] - returns[2][1][0], "From 10% to 50% of equity, fully guaranteed.");
headline("injections_avoided", percent(probabilities[2][1][2] - probabilities[0][1][2]),
         "The fall in their probability from a 100% to an 80% guarantee, at 50% of equity.");
line_chart("Rate of return", "equity weight (%)", "a year (%)", weights, returns);
line_chart("Probability of an injection", "equity weight (%)", "probability (%)", weights, probabilities);
table("All runs", ["guarantee", "equity", "irr", "5% quantile", "injection probability", "injections"], rows);
