// What the floor and the guarantee do to one cohort, on the same draws in every run.
let book = product("../books/eurocroissance").amend("equities_earn_one_year_tec");
let base = book.run();

// With no floor, the mean capital has a closed form.
let unfloored = book.set("least_unit_value", -1e6).run();
let expected = 950.0 * (0.3 * exp(0.062 / 24.0) + 0.7 * 1.032 ** (1.0 / 24.0)) ** 623.0;
assert_close(expected, 2729.161, 1e-3, "the closed form of the mean capital");
assert_close((expected / 1000.0) ** (1.0 / 26.0) - 1.0, 0.039370, 1e-6, "its rate of return");
let capital = unfloored.capital_at_term;
headline("unfloored_capital", capital, "Against its closed form.");
assert_close(capital.value, expected, 4.0 * capital.error, "the simulated mean capital");
assert_close(unfloored.irr.value, (capital.value / 1000.0) ** (1.0 / 26.0) - 1.0, 1e-9, "irr is that of the mean");

for share in [0.9, 0.8] {
    let lower = book.set("guaranteed_share", share).run();
    headline(`injection_probability_at_${share}`, lower.injection_probability, "With a lower guarantee.");
    assert(lower.injection_probability.value <= base.injection_probability.value / 2.0,
           "a lower guarantee at least halves the injections");
    assert(lower.injection_probability.value <= 0.003, "a lower guarantee leaves almost no injection");
    assert_close(lower.irr.value, base.irr.value, 0.0002, "a lower guarantee hardly moves the rate of return");
}
