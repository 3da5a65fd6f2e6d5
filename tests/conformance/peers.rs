//! The two lifelib models, by point, by scenario and by month.

use crate::support::{Folder, Table, project};

/// Our name for each column of the expected files that has another.
const NAMES: [(&str, &str); 6] = [
    ("premium_pp", "premium_per_policy"),
    ("pols_if", "opening_policies"),
    ("pols_maturity", "maturities"),
    ("pols_new_biz", "new_policies"),
    ("pols_death", "deaths"),
    ("pols_lapse", "lapses"),
];

fn expected(case: &str, name: &str) -> Table {
    Table::read(project(&format!("../shared/peers/{case}/{name}.csv")).as_ref())
}

fn compare(ours: &Table, expected: &Table) {
    assert_eq!(ours.rows.len(), expected.rows.len());
    for heading in expected.headings.iter().filter(|heading| !["point_id", "scenario", "t"].contains(&heading.as_str()))
    {
        let name = NAMES.iter().find(|(theirs, _)| theirs == heading).map_or(heading.as_str(), |(_, ours)| ours);
        for (row, (ours, expected)) in ours.column(name).into_iter().zip(expected.column(heading)).enumerate() {
            assert!(
                (ours - expected).abs() <= 1e-9 * expected.abs() + 1e-6,
                "{heading}, row {row}: {ours} against {expected}"
            );
        }
    }
}

fn run(product: &str, case: &str) -> Folder {
    let folder = Folder::new();
    folder.succeed(&format!("run {product} --data @/../shared/peers/{case} --out run --by-row"));
    compare(&folder.table("run/by_policy.csv"), &expected(case, "expected_pv"));
    compare(&folder.table("run/by_date.csv"), &expected(case, "expected_cashflows"));
    folder
}

#[test]
fn term_assurance_matches_lifelib() {
    run("term-assurance", "basic-term");
}

#[test]
fn guaranteed_savings_matches_lifelib() {
    for case in ["savings", "savings/ex4"] {
        let folder = run("guaranteed-savings", case);
        let mut by_scenario = folder.table("run/by_scenario.csv");
        by_scenario.rows.remove(0);
        compare(&by_scenario, &expected(case, "expected_pv_by_scenario"));
        for scenario in ["1", "2"] {
            folder.succeed(&format!(
                "run guaranteed-savings --data @/../shared/peers/{case} --scenario {scenario} --out one --by-row"
            ));
            let mut paths = expected(case, "expected_pv_paths");
            paths.rows.retain(|row| row[1] == scenario);
            compare(&folder.table("one/by_policy.csv"), &paths);
        }
    }
}
