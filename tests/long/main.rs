//! The tests that make a great many runs. Run them with `cargo test --test long`.

// A test fails by panicking, in its helpers too.
#![allow(clippy::unwrap_used)]

mod large_books;
#[path = "../support/mod.rs"]
mod support;

mod composition;

use support::{Folder, files, shipped_studies};

#[test]
fn the_worked_figures_and_the_expected_directions_hold() {
    for study in files("tests/long", "rhai") {
        Folder::new().succeed(&format!("study \"{}\"", study.display()));
    }
}

#[test]
fn every_study_of_solvency_runs() {
    for name in shipped_studies(true) {
        let folder = Folder::new();
        let options = match name.starts_with("borrower") {
            true => "--product @/tests/books/borrower --set rerun_interval=10 --set longest_term=252",
            false => "--scenarios 32",
        };
        folder.succeed(&format!("study {name} {options} --report study.html --report study.xlsx"));
        assert!(folder.read("study.html").contains("<table"), "{name}");
    }
}
