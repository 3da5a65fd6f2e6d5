//! The tests that the shipped rules and products carry themselves: `test` blocks, snapshots and studies.

use crate::support::{Folder, files, shipped_studies};
use serde_json::Value;
use std::path::Path;

/// Runs a folder's test blocks, and checks each of its snapshots through insta.
fn run_folder(folder: &str, must_cover: bool) {
    let finished = Folder::new().run(&format!("test @/{folder} --coverage --json"));
    let report: Value = serde_json::from_str(&finished.output).unwrap_or_else(|_| panic!("{}", finished.errors));
    for test in report["tests"].as_array().unwrap() {
        if let Some((_, body)) = test["snapshot"].as_str().and_then(|text| text.rsplit_once("---\n")) {
            let file = Path::new(test["place"].as_str().unwrap());
            insta::with_settings!({snapshot_path => file.parent().unwrap(), prepend_module_to_snapshot => false, omit_expression => true}, {
                insta::assert_snapshot!(file.file_stem().unwrap().to_str().unwrap(), body);
            });
        }
        assert_eq!(test["passed"], true, "{} ({})\n{}", test["title"], test["place"], test["faults"].as_str().unwrap());
    }
    assert!(
        !must_cover || report["not_reached"] == serde_json::json!([]),
        "no test reaches {:#}",
        report["not_reached"]
    );
}

#[test]
fn every_rule_passes_its_tests_and_is_covered() {
    run_folder("rules", true);
}

#[test]
fn every_product_passes_its_tests_and_snapshots() {
    run_folder("products", true);
}

#[test]
fn the_constructs_of_the_language_give_their_worked_values() {
    run_folder("tests/language", false);
}

#[test]
fn the_reference_books_give_their_worked_values() {
    run_folder("tests/books", false);
}

#[test]
fn the_expected_directions_hold() {
    for study in files("tests/studies", "rhai") {
        Folder::new().succeed(&format!("study \"{}\"", study.display()));
    }
}

#[test]
fn every_quick_study_runs() {
    for name in shipped_studies(false) {
        let folder = Folder::new();
        let scenarios = if name.starts_with("borrower") { 0 } else { 32 };
        folder.succeed(&format!("study {name} --scenarios {scenarios} --report study.html --report study.xlsx"));
        assert!(folder.read("study.html").contains("<table"), "{name}");
    }
}

#[test]
fn the_rule_files_are_formatted() {
    Folder::new().succeed("fmt --check @/rules @/products @/tests/books @/tests/language @/tests/conformance @/src");
}
