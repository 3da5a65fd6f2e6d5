//! The library, as a Rust program calls it.

// A test fails by panicking, in its helpers too.
#![allow(clippy::unwrap_used)]

mod support;

use avenant::{Control, Product, Progress, RuleFile, Table};
use std::sync::{Arc, Mutex};
use support::Folder;

fn lapses(late: f64) -> Table {
    Table::new().with("seniority", vec![0, 8]).with("rate", vec![0.03, late])
}

#[test]
fn a_table_in_memory_gives_the_bits_of_the_command_on_its_file() {
    let folder = Folder::new();
    folder.write("lapses.csv", "seniority,rate\n0,0.03\n8,0.07\n");
    let printed = folder.succeed("run euro-savings --scenarios 4 --data lapses=lapses.csv --json");
    let printed: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let other = Product::load("euro-savings").unwrap().scenarios(4).table("lapses", lapses(0.2));
    assert_ne!(other.run().unwrap()["pvfp"].value, printed["results"]["pvfp"]["value"]);
    // The second table replaces the first, though the product has read that one.
    let run = other.table("lapses", lapses(0.07)).run().unwrap();
    assert_eq!(run["pvfp"].value, printed["results"]["pvfp"]["value"]);
    assert_eq!(run["pvfp"].standard_error, printed["results"]["pvfp"]["standard_error"].as_f64());
}

#[test]
fn columns_of_different_lengths_are_refused() {
    let fund = Product::load("euro-savings").unwrap().table("lapses", lapses(0.07).with("remark", vec!["one"]));
    let error = fund.check().unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "lapses (in memory) has 2 rows, and `remark` only 1");
}

#[test]
fn progress_counts_the_scenarios_and_then_ends() {
    let heard = Arc::new(Mutex::new(vec![]));
    let listener = heard.clone();
    let control = Control::new().threads(1).on_progress(move |progress| listener.lock().unwrap().push(progress));
    Product::load("euro-savings").unwrap().scenarios(4).control(control).run().unwrap();
    assert!(heard.lock().unwrap().ends_with(&[Progress::Scenarios { done: 4, total: 4 }, Progress::Ended]));
}

#[test]
fn a_fault_in_a_rule_file_has_its_file_and_line() {
    let folder = Folder::new();
    folder.write("own.avn", "rule own {\n  x = nothing\n}\n");
    let checked = RuleFile::check(folder.path("own.avn"));
    let fault = &checked.diagnostics()[0];
    assert!(!checked.is_sound());
    assert_eq!((fault.file(), fault.line()), (folder.path("own.avn").to_str(), Some(2)));
}
