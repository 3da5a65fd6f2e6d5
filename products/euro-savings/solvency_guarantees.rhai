// The solvency ratio under each guarantee, on today's curve and on a low one.

let guarantees = [
    ["net", ["net_guarantee"]],
    ["gross", ["gross_guarantee"]],
    ["partial", ["partial_guarantee"]],
    ["partial, amended law", ["partial_guarantee", "a132_11_amended"]],
];
let names = guarantees.map(|guarantee| guarantee[0]);
let under_each = |book| guarantees.map(|guarantee| book.amend(guarantee[1]).solvency());
let markets = [
    ["today's curve", under_each.call(product())],
    ["the low curve of 2020", under_each.call(product().curve("builtin:tables/eur_2020_12_31.yaml"))],
];

title("Solvency under four guarantees");
text(`A weaker guarantee raises the future profits, and lets the policies bear more of each shock. The book keeps its
    bonds and its book values on both curves.`);
let now = markets[0][1].map(|found| found.solvency_ratio);
headline("net_guarantee", now[0], "The ratio under a net guarantee, today.");
headline("gross_guarantee", now[1], "Under a gross one.");
headline("partial_guarantee", now[2], "Under a partial one.");
headline("amended_law", now[3], "Under a partial one, with A132-11 amended.");
bar_chart("The solvency ratio", "", "ratio (%)", markets.map(|market| market[0]),
    names.map(|name, at| [name, markets.map(|market| market[1][at].solvency_ratio)]));

let lines = ["solvency_ratio", "own_funds", "future_profits", "risk_margin", "scr", "bscr",
    "profit_sharing_absorption"];
for market in markets {
    table(`On ${market[0]}`, [""] + names, lines.map(|line| [line] + market[1].map(|found| found[line])));
}
