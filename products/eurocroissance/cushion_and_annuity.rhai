// What the conversion limit costs an annuitant who stays in Eurocroissance.
let book = product().scenarios(0)
    .amend(["eurocroissance_annuity_phase", "fixed_discount_rate", "constant_asset_return"])
    .set(#{annuity_technical_rate: 0.0125, conversion_plan: "no_conversion"})
    .set(#{conversion_wait: 4, conversion_interval: 0});
title("The conversion cushion against annuity growth");
text("Annuities are bought at 1.25% and reserved at 2%, and the assets earn a constant return. From the fifth "
    + "instalment on, each year converts all that the cushion allows, as the 2014 draft would have let it. "
    + "The euro fund serves 3.5%. Growth is the mean, over 30 instalments, of the yearly rise since the first.");

let cushions = [0.05, 0.1, 0.15, 0.2, 0.3, 0.6];
let lower = cushions.map(|cushion| book.set(#{conversion_cushion: cushion, asset_return: 0.035}).run());
let higher = cushions.map(|cushion| book.set(#{conversion_cushion: cushion, asset_return: 0.04}).run());
let euro_fund = lower[0].euro_fund_annuity_growth;

headline("growth_at_draft_cushion", lower[3].annuity_growth, "With a cushion of 20% and a return of 3.5%.");
headline("euro_fund_growth", euro_fund, "The same annuities in a euro fund.");
line_chart("Mean annuity growth", "cushion (%)", "a year (%)", cushions, [
    ["assets earn 3.5%", lower.map(|run| run.annuity_growth)],
    ["assets earn 4%", higher.map(|run| run.annuity_growth)],
    ["euro fund", cushions.map(|cushion| euro_fund)],
]);
table("Growth and the sum of 30 instalments", ["cushion", "growth at 3.5%", "growth at 4%", "sum at 3.5%", "sum at 4%"],
      cushions.map(|cushion, at| [percent(cushion), lower[at].annuity_growth, higher[at].annuity_growth,
                                  lower[at].cumulative_annuity, higher[at].cumulative_annuity]));
