//! Each built-in study on a book of 50,000 rows: the product's own rows, cut into equal parts.

use crate::support::{Folder, Table, project, shipped_studies};
use rayon::prelude::*;

const ROWS: usize = 50_000;

/// Writes a product's table with each row cut into `parts`. `keys` get a suffix, and `amounts` are shared out.
fn cut(folder: &Folder, file: &str, parts: usize, keys: &[&str], amounts: &[&str], change: fn(&str, &str) -> String) {
    let table = Table::read(project(&format!("products/{file}")).as_ref());
    let mut text = table.headings.join(",") + "\n";
    for part in 0..parts {
        let cell = |(heading, cell): (&String, &String)| match heading.as_str() {
            key if keys.contains(&key) => format!("{cell}-{part}"),
            amount if amounts.contains(&amount) => (cell.parse::<f64>().unwrap() / parts as f64).to_string(),
            other => change(other, cell),
        };
        for row in &table.rows {
            text += &(Vec::from_iter(table.headings.iter().zip(row).map(cell)).join(",") + "\n");
        }
    }
    folder.write(file.rsplit('/').next().unwrap(), text);
}

fn parts(file: &str) -> usize {
    ROWS.div_ceil(Table::read(project(&format!("products/{file}")).as_ref()).rows.len())
}

fn unchanged(_: &str, cell: &str) -> String {
    cell.to_owned()
}

/// Writes the large book of a product, and gives the options that run it briefly.
fn large_book(folder: &Folder, product: &str) -> &'static str {
    match product {
        "borrower" => {
            // Every loan has run for a year and has one left.
            let shortened = |heading: &str, cell: &str| match heading {
                "term" => "24".into(),
                "opening_seniority" => "12".into(),
                "claim_duration" => "0".into(),
                _ => unchanged(heading, cell),
            };
            cut(folder, "borrower/loans.csv", parts("borrower/loans.csv"), &[], &["head_count"], shortened);
            "--data loan=loans.csv"
        }
        "eurocroissance" => {
            // Every saver pays at once, and is a year from the term.
            let shortened = |heading: &str, cell: &str| match heading {
                "entry_date" | "premium_date" => "2026-01-01".into(),
                "entry_age" => "66".into(),
                "age_at_term" => "67".into(),
                _ => unchanged(heading, cell),
            };
            let parts = parts("eurocroissance/policies.csv");
            cut(folder, "eurocroissance/policies.csv", parts, &["id"], &["opening_savers"], shortened);
            cut(folder, "eurocroissance/tranches.csv", parts, &["id", "policy"], &[], shortened);
            "--data policy=policies.csv --data tranche=tranches.csv --set shortest_term=1 \
             --set steps_per_year=4"
        }
        _ => {
            let file = format!("{product}/policies.csv");
            let amounts = ["opening_reserve", "opening_units", "periodic_premium"];
            cut(folder, &file, parts(&file), &["id"], &amounts, unchanged);
            "--data policy=policies.csv --set horizon=2"
        }
    }
}

/// The bonds of `per`, merged twelve by twelve.
fn few_bonds() -> String {
    let table = Table::read(project("products/per/bonds.csv").as_ref());
    let merged = |group: &[Vec<String>]| {
        let cell = |(column, heading): (usize, &String)| match heading.as_str() {
            "opening_nominal" | "opening_book_value" | "quoted_value" => {
                group.iter().map(|row| row[column].parse::<f64>().unwrap()).sum::<f64>().to_string()
            }
            _ => group[0][column].clone(),
        };
        Vec::from_iter(table.headings.iter().enumerate().map(cell)).join(",") + "\n"
    };
    table.headings.join(",") + "\n" + &String::from_iter(table.rows.chunks(12).map(merged))
}

#[test]
fn every_built_in_study_takes_a_large_book() {
    // A script keeps one core busy, so several run at once.
    [shipped_studies(true), shipped_studies(false)].concat().into_par_iter().with_max_len(1).for_each(|name| {
        let folder = Folder::new();
        let options = large_book(&folder, name.split('/').next().unwrap());
        let brief = match name.as_str() {
            // The other studies cover solvency, and the search among the bonds does not depend on the book.
            "per/ring-fencing.rhai" => {
                folder.write("bonds.csv", few_bonds());
                "--set reports_solvency=false --data bond=bonds.csv --scenarios 2"
            }
            "eurocroissance/cushion_and_annuity.rhai" => "--scenarios 0 --set instalments_measured=2",
            // Without scenarios, options cost nothing and have no weights.
            "three-funds/options.rhai" => "--scenarios 2",
            // These two compute solvency four and eight times, so they leave a module out.
            "borrower/calibrations.rhai" => "--scenarios 0 --set has_health_business=false --set longest_term=24",
            "euro-savings/solvency_guarantees.rhai" => "--scenarios 0 --set measures_market_risk=false",
            _ => "--scenarios 0",
        };
        folder.succeed(&format!("study {name} {options} {brief} --report study.html"));
        assert!(folder.read("study.html").contains("<table"), "{name}");
    });
}

#[test]
fn cutting_the_policies_leaves_the_solvency_ratio_as_it_is() {
    let folder = Folder::new();
    let options = large_book(&folder, "euro-savings");
    let whole = folder.result("solvency euro-savings --scenarios 0 --set horizon=2", "solvency_ratio");
    let cut = folder.result(&format!("solvency euro-savings {options} --scenarios 0"), "solvency_ratio");
    crate::support::assert_close(cut, whole, 1e-6);
}
