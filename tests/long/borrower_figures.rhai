// Solvency II on the reference book of borrower insurance, with a rerun from every year end. It takes minutes.

let book = product("../books/borrower").set(#{longest_term: "252", last_year: 21});
let draft = book.amend("borrower_2012_calibration");
let names = [
    "life_mortality_loss", "life_catastrophe_loss", "life_mass_lapse_loss",
    "health_disability_loss", "health_longevity_loss", "health_mass_lapse_loss",
    "bscr", "operational_scr", "tax_absorption", "scr", "risk_margin", "capital_need", "scr_5", "capital_need_5",
];
let columns = [
    ["2012, fixed", draft, [0.1281, 0.1173],
        [100400, 106852, 60786, 200601, 1413, 62441, 329895, 98969, 106068, 322797, 196127, 316923, 217506, 189887]],
    ["2012, 80/20", draft.set("fixed_share", 0.8), [0.1294, 0.2267],
        [63493, 68180, 71551, 125807, 828, 51676, 235158, 70547, 105255, 200451, 140138, 138590, 133681, 75950]],
    ["today, fixed", book, [0.1281, 0.3109],
        [100400, 106852, 60786, 88509, 1413, 62441, 255157, 8919, 90921, 173154, 121100, 92255, 117348, 52232]],
];
for column in columns {
    let run = column[1].run();
    let found = column[1].solvency();
    let close = |name, value, wanted, tolerance| assert_close(value, wanted, tolerance, `${name} (${column[0]})`);
    for (name, at) in names { close.call(name, found[name], column[3][at], 2); }
    close.call("best_estimate", found.best_estimate, -308067, 2);
    close.call("vif", found.future_profits - found.deferred_tax, 202000, 2);
    close.call("life_expense_loss", found.life_expense_loss, 30941, 2);
    close.call("health_expense_loss", found.health_expense_loss, 11251, 2);
    close.call("the IRR under Solvency I", run.irr, column[2][0], 0.0001);
    close.call("the IRR under Solvency II", found.solvency_irr, column[2][1], 0.0001);
    table(column[0], ["figure", "value"], (names + ["solvency_irr"]).map(|name| [name, found[name]]));
}
