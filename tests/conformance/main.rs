//! Conformance with files that the project does not ship: the peers' results, EIOPA's workbooks, published tables and
//! other projects' inputs. They are read from a `shared` folder beside the repository, and the tests fail without it.
//! The pages are opened in Chromium, which must be on the path.

// A test fails by panicking, in its helpers too.
#![allow(clippy::unwrap_used, clippy::panic)]

mod curves;
mod frlib;
mod pages;
mod peers;
mod published_data;
mod shocked_curves;
#[path = "../support/mod.rs"]
mod support;

use support::{Folder, project};

#[test]
fn the_products_that_read_outside_files_pass_their_tests() {
    assert!(std::path::Path::new(&project("../shared/data")).is_dir(), "the conformance files are missing");
    Folder::new().succeed("test @/tests/conformance");
}

#[test]
fn outside_scenario_sets_are_read_in_both_layouts() {
    let folder = Folder::new();
    folder.succeed("scenarios import @/tests/conformance/sets/bamouni.yaml --out wide.csv --maturities 1");
    let wide = folder.table("wide.csv");
    let at_ten = |name: &str| wide.column(name).into_iter().skip(41 + 10).step_by(41).sum::<f64>() / 1000.0;
    support::assert_close(100.0 * at_ten("equity_index"), 153.143324, 1e-6);
    support::assert_close(50.0 * at_ten("property_index"), 69.863265, 1e-6);
    let on_set =
        folder.result("run euro-savings --scenario-file @/tests/conformance/sets/sagazan.yaml", "pvfp_central");
    let on_curve = folder
        .result("run euro-savings --scenarios 0 --curve @/../shared/data/eiopa/eur_spot_20221231.csv", "pvfp_central");
    support::assert_close(on_set, on_curve, 1e-3 * on_curve);
}
