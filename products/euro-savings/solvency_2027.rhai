// The same book and the same market, under today's Solvency II and under that of 30 January 2027.

let today = product().law_date("2027-01-29");
let revised = product().law_date("2027-01-30");
let margin_of_2027 = #{};
for name in ["risk_margin_rate", "risk_margin_taper"] { margin_of_2027[name] = revised.parameter(name); }
let regimes = [
    ["today", today.solvency()],
    ["with the new risk margin", today.set(margin_of_2027).solvency()],
    ["and the new curve and interest shocks", today.set(margin_of_2027).set("has_revised_rates", true).solvency()],
    ["and the rest: 2027", revised.solvency()],
];
let ratios = regimes.map(|regime| regime[1].solvency_ratio);

title("Solvency II, today and from 30 January 2027");
text(`The new interest shocks, extrapolation, correlation and weights of the risk margin are from a secondary source.
    The rest is the correlation of interest and spread, which counts only when a fall in rates binds, and the wider
    limits of the symmetric adjustment.`);
headline("ratio_today", ratios[0], "Under today's rules.");
headline("ratio_2027", ratios[3], "Under those of 2027.");
headline("change", ratios[3] - ratios[0], "In points of the ratio.");
waterfall("From today's ratio to that of 2027", "ratio (%)",
    [["today", ratios[0]], ["risk margin", ratios[1] - ratios[0]], ["interest", ratios[2] - ratios[1]],
        ["the rest", ratios[3] - ratios[2]]],
    "2027");

let lines = ["solvency_ratio", "own_funds", "future_profits", "risk_margin", "scr",
    "interest_up_loss", "interest_down_loss"];
table("One change after another", [""] + regimes.map(|regime| regime[0]),
    lines.map(|line| [line] + regimes.map(|regime| regime[1][line])));
