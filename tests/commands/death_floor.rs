//! The floor on death of `unit-linked`, priced on scenarios, against its closed form.

use crate::support::{Folder, standard_error, value};

#[test]
fn the_scenarios_find_the_sum_of_puts_and_leak_nothing() {
    let results = &Folder::new().json("run @/tests/books/death-floor --scenarios 4000")["results"];
    let puts = value(&results["put_value"]);
    let cost = &results["floor_cost"];
    assert!(standard_error(cost) < 0.01 * puts, "{cost}");
    assert!((value(cost) - puts).abs() < 3.0 * standard_error(cost), "{cost} against {puts}");

    let leakage = &results["leakage"];
    assert!(standard_error(leakage) < 0.005, "{leakage}");
    assert!(value(leakage).abs() < 3.0 * standard_error(leakage), "{leakage}");
}
