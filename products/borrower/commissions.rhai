// Fixed against variable commission: the same value to the partner, and a different risk for the insurer.

let book = product();
let fixed_shares = [1.0, 0.9, 0.8, 0.7];
let names = ["100/0", "90/10", "80/20", "70/30"];
let centrals = fixed_shares.map(|share| book.set("fixed_share", share).run());
// The rate is agreed on the central run, and then holds whatever happens.
let agreements = fixed_shares.map(|share, at|
    book.set(#{ fixed_share: share, variable_rate: centrals[at].equivalent_rate.value }));

let shocks = [
    ["deaths +15%", #{ mortality_factor: 1.15 }],
    ["deaths doubled", #{ mortality_factor: 2.0 }],
    ["disabilities +25%", #{ incidence_factor: 1.25 }],
    ["deaths -15%", #{ mortality_factor: 0.85 }],
];
let changes = shocks.map(|shock| agreements.map(|deal, at| deal.set(shock[1]).run().vif - centrals[at].vif));

title("Fixed against variable commission");
text(`In an 80/20 mix the partner keeps 80% of its fixed commission, and is paid the rest as a share of the technical
    result. That share is set so that the partner's value does not move. The partner then bears part of any bad news.`);
headline("variable_rate", percent(centrals[2].equivalent_rate), "The share of the result in an 80/20 mix.");
headline("loss_absorbed", percent(1.0 - changes[0][2] / changes[0][0]),
    "The part of the cost of 15% more deaths that the partner then bears.");

table("When all goes as expected", ["mix", "share of the result", "partner's value", "VIF", "IRR on Solvency I"],
    centrals.map(|run, at| [names[at], percent(run.equivalent_rate), run.partner_value, run.vif, run.irr]));

heading("When it does not");
text("A commission cannot fall below zero, so a large shock is shared less than a small one. Good news is shared too.");
table("The change in the insurer's VIF (EUR)", ["shock"] + names, shocks.map(|shock, at| [shock[0]] + changes[at]));
bar_chart("The change in the insurer's VIF", "mix", "EUR", names, shocks.map(|shock, at| [shock[0], changes[at]]));
