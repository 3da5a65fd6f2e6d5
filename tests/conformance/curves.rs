//! EIOPA's workbooks.

use crate::support::{Folder, Table, assert_close, project, standard_error, value};

const DATES: [&str; 4] = ["20201231", "20221231", "20251231", "20260630"];

fn workbook(date: &str) -> String {
    format!("@/../shared/data/eiopa/EIOPA_RFR_{date}_Term_Structures.xlsx")
}

#[test]
fn the_fund_runs_on_every_workbook_without_leaking() {
    for (product, date) in
        ["euro-savings", "@/tests/conformance/simbel"].into_iter().flat_map(|product| DATES.map(|date| (product, date)))
    {
        let results = &Folder::new().json(&format!("run {product} --curve {}", workbook(date)))["results"];
        assert_close(value(&results["leakage_central"]), 0.0, 1e-9);
        assert_close(value(&results["leakage"]), 0.0, 4.0 * standard_error(&results["leakage"]));
    }
}

/// The zero rates of a curve at 1 to 150 years, from the deflators of a central run.
fn rates(options: &str) -> Vec<f64> {
    let folder = Folder::new();
    folder
        .write("p/product.yaml", "valuation_date: 2025-12-31\nhorizon: 150 years")
        .succeed(&format!("run p {options} --out run --output deflator"));
    (1..)
        .zip(folder.table("run/by_date.csv").column("deflator"))
        .map(|(year, price)| price.powf(-1.0 / f64::from(year)) - 1.0)
        .collect()
}

#[test]
fn the_euro_rates_are_read_with_and_without_the_adjustment() {
    for date in DATES {
        let published = Table::read(project(&format!("../shared/data/eiopa/eur_spot_{date}.csv")).as_ref());
        for (flag, column) in [("", "spot_no_va"), ("--volatility-adjustment", "spot_with_va")] {
            let found = rates(&format!("--curve {} {flag}", workbook(date)));
            found
                .iter()
                .zip(published.column(column))
                .for_each(|(found, published)| assert_close(*found, published, 1e-12));
        }
    }
}

#[test]
fn the_built_in_curves_are_near_the_published_ones() {
    for date in DATES {
        let found = rates(&format!("--curve builtin:tables/eur_{}_{}_{}.yaml", &date[..4], &date[4..6], &date[6..]));
        let published =
            Table::read(project(&format!("../shared/data/eiopa/eur_spot_{date}.csv")).as_ref()).column("spot_no_va");
        found.iter().zip(published).for_each(|(found, published)| assert_close(*found, published, 0.002));
    }
}

#[test]
fn smith_wilson_on_twenty_published_rates_gives_the_rest() {
    let published = Table::read(project("../shared/data/eiopa/eur_spot_20251231.csv").as_ref()).column("spot_no_va");
    let rates_text: Vec<String> = (1..=20).zip(&published).map(|(year, rate)| format!("{year}: {rate}")).collect();
    let folder = Folder::new();
    folder.write(
        "c.yaml",
        format!(
            "smith_wilson: {{rates: {{{}}}, ultimate_forward_rate: 3.3%, convergence_speed: 0.073632}}",
            rates_text.join(", ")
        ),
    );
    // The twenty rates are rounded to 5e-6, which the last forward rate magnifies.
    rates(&format!("--curve {}", folder.path("c.yaml").display()))
        .iter()
        .zip(published)
        .for_each(|(found, published)| assert_close(*found, published, 1e-4));
}
