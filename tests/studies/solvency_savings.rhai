// The whole calculation on the central path of the reference euro fund, against runs that are made by hand.

let book = product("../books/euro-guarantees").scenarios(0).set(#{free_own_funds: 1000, least_mcr: 4, horizon: "10"});
let found = book.solvency();
let base = book.run();
let fallen = book.amend("equity_fall").set("equity_fall", 0.39).run();
let costlier = book.amend("amendment costlier { adjust policy.expenses = original * 110% * 1.01 ^ step_number }").run();

assert_close(found.best_estimate, base.best_estimate, 1e-6, "the best estimate");
assert_close(found.equity_type_1_loss, base.pvfp - fallen.pvfp, 1e-6, "the loss on equities");
assert_close(found.life_expense_loss, base.pvfp - costlier.pvfp, 1e-6, "the loss on expenses");
assert_close(found.own_funds, 1000 + base.opening_market_value - base.best_estimate - found.risk_margin, 1e-6,
    "own funds");
assert_close(found.scr, found.net_bscr + 0.0045 * base.best_estimate, 1e-6, "the SCR");
assert_close(found.solvency_ratio, found.own_funds / found.scr, 1e-12, "the ratio");
assert(found.bscr > found.net_bscr, "profit sharing absorbs a part");
assert("life_disability_loss" !in found, "a shock that moves nothing has no loss");

let refusal = "";
try { product("one-year").solvency(); } catch (fault) { refusal = `${fault}`; }
assert(refusal.contains("does not say how it is valued"), "a product without the interface is refused");
