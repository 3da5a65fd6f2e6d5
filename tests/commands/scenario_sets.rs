//! `avenant scenarios`, and runs on stored sets.

use crate::support::{Folder, assert_close, standard_error, value};

#[test]
fn an_exported_set_gives_the_results_of_the_generated_one() {
    let folder = Folder::new();
    folder.succeed("scenarios generate euro-savings --scenarios 20 --out long.csv");
    folder.succeed("scenarios export euro-savings --scenarios 20 --out wide --layout wide");
    folder.succeed("scenarios import wide --out again.csv");
    for change in ["", "--with parallel_shift"] {
        let generated = &folder.json(&format!("run euro-savings --scenarios 20 {change}"))["results"];
        for set in ["long.csv", "wide", "again.csv"] {
            let stored = &folder.json(&format!("run euro-savings --scenario-file {set} {change}"))["results"];
            ["pvfp", "pvfp_central"]
                .iter()
                .for_each(|name| assert_close(value(&stored[name]), value(&generated[name]), 1e-3));
            assert_close(standard_error(&stored["pvfp"]), standard_error(&generated["pvfp"]), 1e-3);
        }
    }
}

#[test]
fn a_set_that_does_not_fit_is_refused() {
    let folder = Folder::new();
    folder.succeed("scenarios generate euro-savings --scenarios 4 --set horizon=10 --maturities 5 --out short.csv");
    folder.write("no-property.csv", folder.read("short.csv").replace("property_index", "other"));
    assert!(
        folder
            .fail("run euro-savings --scenario-file short.csv")
            .contains("it covers 10 years, and the product needs 40")
    );
    assert!(
        folder
            .fail("run euro-savings --scenario-file no-property.csv --set horizon=10")
            .contains("no series `property_index`")
    );
    assert!(
        folder.fail("run euro-savings --scenario-file short.csv --set horizon=10").contains("no zero-coupon price at")
    );
    assert!(folder.fail("run term-assurance --scenario-file short.csv").contains("the product needs 12"));
}

#[test]
fn risk_neutral_sets_pass_and_a_real_world_one_fails() {
    let folder = Folder::new();
    let second = "second_factor: {mean_reversion: 50%, volatility: 1%, correlation: -0.7}";
    folder.write(
        "g2.yaml",
        format!(
            "extends: euro-savings\neconomy:\n  rates: {{model: g2, mean_reversion: 3%, volatility: 1%, {second}}}"
        ),
    );
    folder.write(
        "real.yaml",
        "extends: euro-savings\neconomy:\n  indices: {equity_index: {volatility: 15%, risk_premium: 3%}}",
    );
    for product in ["euro-savings --scenarios 20000", "g2.yaml --scenarios 20000", "@/tests/books/euro-guarantees"] {
        assert_eq!(folder.json(&format!("scenarios test {product}"))["passed"], true);
    }
    assert!(folder.fail("scenarios test real.yaml").contains("Verdict: FAIL"));
}

#[test]
fn calibration_gives_back_the_volatility_of_a_worked_swaption() {
    let folder = Folder::new();
    folder.write("flat.csv", "maturity,rate\n1,0.02").write("quotes.csv", "expiry;tenor;volatility\n5;10;0,717125 %");
    assert_close(
        folder.result(
            "scenarios calibrate euro-savings --curve flat.csv --swaptions quotes.csv --mean-reversion 5%",
            "volatility",
        ),
        0.01,
        1e-6,
    );
}
