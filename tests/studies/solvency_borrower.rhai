// Two shocks on the reference book of borrower insurance. The whole calculation is in tests/long.

let book = product("../books/borrower").set(#{longest_term: "252", last_year: 21})
    .amend(["borrower_shocks", "solvency_measures"]);
let loss = |subject, business, shock| {
    let cover = subject.set("shocked_business", business);
    cover.run().mean_profits - cover.amend(shock).run().mean_profits
};

assert_close(loss.call(book, "life_business", "mortality_shock"), 100400, 2, "the loss on mortality");
assert_close(loss.call(book, "health_business", "disability_shock"), 88509, 2, "the loss on disability");
assert_close(loss.call(book.amend("borrower_2012_calibration"), "health_business", "disability_shock"), 200601, 2,
    "the same under the calibration of 2012");
