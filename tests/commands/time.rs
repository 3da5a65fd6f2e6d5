//! Time is exact in the interpreter, which `run` uses, and in the evaluator, which tests and `explain` use.

use crate::support::{Folder, assert_close, value};

/// Each count is of the steps at which a duration disagrees with the same sum made in whole half-months.
const RULES: &str = r#"
rule clock for policy {
  column halves: number
  column seniority: years
  column in_months: months
  table year_band[time: years banded]: number
  table each_half[time: years]: number

  halves_in_step = 24 / steps_per_year
  count = halves + (step_number - 1) * halves_in_step
  added = seniority + elapsed - step
  carried = previous(carried) + step  initially seniority - step
  summed = seniority + cumulative(step) - step
  converted = (in_months + (elapsed_at_start as months)) as years
  scaled = count * 0.5 months as years
  function is_right(time: years) =
    time = count * 1 year / 24 and time / 0.5 months = count and (time as months) = count * 0.5 months
    and round_down(time, 1 year) / 1 year = round_down(count / 24, 1)
    and (remainder(time, 1 year) = 0) = (remainder(count, 24) = 0)
    and (time >= round_up(count / 24, 1) * 1 year) = (remainder(count, 24) = 0)
    and remainder(time, 3 months as years) / 0.5 months = remainder(count, 6)
    and (time - seniority) / step = step_number - 1
    and year_band[time] = round_down(count / 24, 1) and each_half[time] = count
  is_exact = is_right(added) and is_right(carried) and is_right(summed) and is_right(converted) and is_right(scaled)
    and date - valuation_date = elapsed and date_at_start = previous(date)
    and previous(step_number, 1 year) = max(step_number - steps_per_year, 0)
  errors = total(if is_exact then 0 else 1 EUR)
  result wrong = mean(errors)
  result checked = mean(total(1 EUR * (halves + 1) / (halves + 1)))
}

test "by hand" {
  expect sum(policy.errors) = 0
}
"#;

#[test]
fn every_half_month_of_120_years_is_exact_in_both_evaluators() {
    let folder = Folder::new();
    // A spreadsheet keeps 15 digits, and people often keep fewer.
    let row = |halves: u32| format!("{halves},{halves},{:.10},{}\n", f64::from(halves) / 24.0, f64::from(halves) / 2.0);
    folder.write("p/policies.csv", format!("id,halves,seniority,in_months\n{}", (0..100).map(row).collect::<String>()));
    folder
        .write("p/years.csv", format!("time,value\n{}", (0..130).map(|at| format!("{at},{at}\n")).collect::<String>()));
    let half = |at: u32| format!("{:.10},{at}\n", f64::from(at) / 24.0);
    folder.write("p/halves.csv", format!("time,value\n{}", (0..3000).map(half).collect::<String>()));
    folder.write("p/clock.avn", RULES);
    for (step, per_year, date) in
        [("half-month", 24.0, "2025-12-31"), ("month", 12.0, "2027-02-28"), ("quarter", 4.0, "2026-01-30")]
    {
        let data = "{policy: policies.csv, year_band: years.csv, each_half: halves.csv}";
        let product =
            format!("{{rules: [clock], valuation_date: {date}, step: {step}, horizon: 120 years, data: {data}}}");
        let results = &folder.write("p/product.yaml", product).json("run p")["results"];
        assert_eq!([value(&results["wrong"]), value(&results["checked"])], [0.0, 100.0 * 120.0 * per_year], "{step}");
        assert!(folder.succeed("test p --only hand").contains("1 passed"));
    }
}

#[test]
fn a_law_that_starts_on_the_first_of_october_leaves_september_alone() {
    let rule = "rule levy { param rate = from 2020-01-01: 10%, from 2026-10-01: 20%
        result at_end = mean(total(in_force(rate, date)))  result at_start = mean(total(in_force(rate, date_at_start)))
        result on_the_day = mean(in_force(rate, 2026-10-01)) }";
    for date in ["2025-12-31", "2026-01-01"] {
        let folder = Folder::new();
        folder.write("p/levy.avn", rule);
        folder.write(
            "p/product.yaml",
            format!("{{rules: [levy], valuation_date: {date}, step: month, horizon: 1 year}}"),
        );
        let results = &folder.json("run p")["results"];
        for (name, expected) in [("at_end", 1.5), ("at_start", 1.5), ("on_the_day", 0.2)] {
            assert_close(value(&results[name]), expected, 1e-12);
        }
    }
}

#[test]
fn the_rates_of_a_curve_give_the_prices_of_its_scenarios_between_its_maturities() {
    let rule = "rule gaps {
        result price = mean(total(abs(opening_zero_coupon(elapsed) - deflator)))
        result rate = mean(total(abs(discount(opening_rate[elapsed], elapsed) - deflator))) }";
    let folder = Folder::new();
    folder.write("p/gaps.avn", rule).write("p/curve.csv", "maturity,rate\n0.25,0.01\n0.5,0.015\n2,0.03\n5,0.02\n");
    let product = "{rules: [gaps], valuation_date: 2025-12-31, step: month, horizon: 7 years, economy: {curve: {file: curve.csv}}}";
    folder.write("p/product.yaml", product);
    assert_close(folder.result("run p", "rate"), 0.0, 1e-12);
    assert_close(folder.result("run p", "price"), 0.0, 1e-12);
    assert_close(folder.result("run p --with parallel_shift", "price"), 0.0, 1e-12);
}

#[test]
fn a_user_may_take_a_name_of_the_clock_without_changing_the_library() {
    let rules = r#"rule own { elapsed_at_start = 99 EUR  column policy.step: money }
        test "apart" of deaths_from_table, own over 2 years {
          given opening_age = 60, policy.step = 5
          expect age = [60, 61], elapsed_at_start = 99 }"#;
    Folder::new().write("own.avn", rules).succeed("test own.avn");
}
