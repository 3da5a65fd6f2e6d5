//! The five French products of lifelib's frlib: every expected value, by point and by month.

use crate::support::{Folder, Table, project, value};
use std::collections::HashMap;

#[track_caller]
fn assert_agrees(ours: f64, expected: f64, place: &str) {
    assert!((ours - expected).abs() <= 1e-9 * expected.abs() + 1e-9, "{place}: {ours} against {expected}");
}

fn conforms(name: &str) {
    let data = project(&format!("../shared/peers/frlib/{name}"));
    let [flows, totals] =
        ["cashflows", "totals"].map(|file| Table::read(format!("{data}/expected_{file}.csv").as_ref()));
    let columns = &flows.headings[2..];
    let outputs: String = columns.iter().map(|column| format!(" --output policy.{column}")).collect();
    let folder = Folder::new();
    let run = folder.json(&format!("run @/tests/books/frlib/{name} --data \"{data}\" --by-row --out out{outputs}"));
    assert_agrees(value(&run["results"]["total_net_cf"]), totals.column("net_cf").iter().sum(), "total_net_cf");
    let ours = folder.table("out/by_policy_and_date.csv");
    let id = ours.headings.iter().position(|heading| heading == "id").unwrap();
    let steps = ours.column("step");
    for column in columns {
        let heading = ours.headings.iter().find(|heading| heading.trim_start_matches("policy.") == column).unwrap();
        let mut by_month = HashMap::new();
        let mut by_point: HashMap<&str, f64> = HashMap::new();
        for ((row, step), value) in ours.rows.iter().zip(&steps).zip(ours.column(heading)) {
            by_month.insert((row[id].as_str(), *step as usize - 1), value);
            *by_point.entry(&row[id]).or_default() += value;
        }
        for (row, expected) in flows.rows.iter().zip(flows.column(column)) {
            let place = format!("{column} of point {} in month {}", row[0], row[1]);
            assert_agrees(by_month[&(row[0].as_str(), row[1].parse().unwrap())], expected, &place);
        }
        for (row, expected) in totals.rows.iter().zip(totals.column(column)) {
            assert_agrees(by_point[row[0].as_str()], expected, &format!("the total {column} of point {}", row[0]));
        }
    }
}

#[test]
fn term() {
    conforms("term");
}

#[test]
fn funeral() {
    conforms("funeral");
}

#[test]
fn life_annuity() {
    conforms("life-annuity");
}

#[test]
fn unit_linked() {
    conforms("unit-linked");
}

#[test]
fn long_term_care() {
    conforms("long-term-care");
}
