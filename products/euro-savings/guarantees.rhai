// What a partial guarantee is worth to the insurer, under today's A132-11 and under the amended one.

let guarantees = [
    ["net", ["net_guarantee"]],
    ["gross", ["gross_guarantee"]],
    ["partial", ["partial_guarantee"]],
    ["partial, amended law", ["partial_guarantee", "a132_11_amended"]],
];
let names = guarantees.map(|guarantee| guarantee[0]);
let value_all = |book| guarantees.map(|guarantee| book.amend(guarantee[1]).run());

let today = product();
let low = today.curve("builtin:tables/eur_2020_12_31.yaml");
let high = today.curve("builtin:tables/eur_2022_12_31.yaml");
let markets = [
    ["high curve (2022)", value_all.call(high)],
    ["today's curve", value_all.call(today)],
    ["today's, -100 bp", value_all.call(today.amend("parallel_shift"))],
    ["low curve (2020)", value_all.call(low)],
    ["low, -100 bp", value_all.call(low.amend("parallel_shift"))],
    ["today's, equities -40%", value_all.call(today.amend("equity_fall"))],
    ["low, equities -40%", value_all.call(low.amend("equity_fall"))],
];

title("A partial guarantee, with and without a change of law");
text(`A partial guarantee lets the capital fall by up to 2% a year. Under today's article A132-11 the insurer must hand
    most of that back, since investment losses stay out of the participation account. The amended article lets them in.`);

let now = markets[1][1];
headline("gross_guarantee", now[1].pvfp - now[0].pvfp, "Gain in PVFP from a net guarantee to a gross one, today.");
headline("partial_guarantee", now[2].pvfp - now[1].pvfp, "Further gain from a partial one, under today's law.");
headline("amended_law", now[3].pvfp - now[2].pvfp, "Further gain from amending the law.");
waterfall("From a net guarantee to a partial one under the amended law", "PVFP (EUR)",
    [1, 2, 3].map(|at| [names[at], now[at].pvfp - now[at - 1].pvfp]), "total gain");

heading("Across markets");
text("The book keeps its bonds and its book values on every curve, so low rates also bring unrealised gains.");
for name in ["pvfp", "tvog"] {
    let rows = markets.map(|market| [market[0]] + market[1].map(|run| run[name]));
    table(`${name.to_upper()} under each guarantee (EUR)`, ["market"] + names, rows);
}
bar_chart("The cost of options and guarantees", "", "TVOG (EUR)", markets.map(|market| market[0]),
    names.map(|name, at| [name, markets.map(|market| market[1][at].tvog)]));

heading("With more equity");
let weights = [0.06, 0.08, 0.10, 0.12];
for curve in [["today's curve", today], ["the low curve", low]] {
    let runs = weights.map(|weight| value_all.call(curve[1].set("equity_weight", weight)));
    table(`PVFP on ${curve[0]} (EUR)`, ["equity target"] + names,
        weights.map(|weight, at| [percent(weight)] + runs[at].map(|run| run.pvfp)));
    line_chart(`PVFP on ${curve[0]}`, "equity target (%)", "PVFP (EUR)", weights,
        names.map(|name, at| [name, runs.map(|row| row[at].pvfp)]));
}
