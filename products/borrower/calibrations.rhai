// Solvency II as it was drafted in 2012 against today's, with a fixed commission and with a part of it variable.

let today = product();
let draft = today.amend("borrower_2012_calibration");
let cases = [
    ["2012, fixed", draft], ["2012, 80/20", draft.set("fixed_share", 0.8)],
    ["today, fixed", today], ["today, 80/20", today.set("fixed_share", 0.8)],
];
let names = cases.map(|one| one[0]);
let found = cases.map(|one| one[1].solvency());
let base = today.outputs(["solvency_margin"]).run();

title("The calibration of 2012 against today's");
text(`The draft cut every recovery rate by a fifth, which multiplies the claims that outlast their first year, and it
    charged 30% of the BSCR for operational risk. Under 80/20, a fifth of the fixed commission becomes a share of the
    result that has the same value, and so the partner bears part of each shock.`);
headline("scr_2012", found[0].scr, "The SCR under the draft, with a fixed commission.");
headline("scr_today", found[2].scr, "Under today's law.");
headline("saved_by_variable_commission", found[2].scr - found[3].scr, "What 80/20 takes off today's SCR.");

let lines = [
    "life_scr", "health_scr", "health_disability_loss", "bscr", "operational_scr", "tax_absorption", "scr",
    "risk_margin", "capital_need", "solvency_irr", "solvency_irr_flag",
];
table("At the valuation date", [""] + names, lines.map(|line| [line] + found.map(|one| one[line])));
table("Under Solvency I, with a fixed commission", ["irr", "irr_flag"], [[base.irr, base.irr_flag]]);
text(`A flag of 1 marks an IRR that may not be unique. A flag of 2 says that there is none, as when no capital is
    needed.`);

let margin = base.central("solvency_margin");
let years = [];
for year in 1..=margin.len() / 12 { years.push(year); }
line_chart("The capital that the shareholder funds", "year", "EUR", years,
    names.map(|name, at| [name, years.map(|year| found[at][`capital_need_${year}`])])
    + [["Solvency I", years.map(|year| margin[12 * year - 1])]]);
