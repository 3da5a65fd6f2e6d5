//! `avenant run --shard`, `avenant merge` and `avenant rerun`.

use crate::support::Folder;

fn same_files(folder: &Folder, names: &[&str]) {
    for name in names {
        assert!(folder.read(&format!("whole/{name}")) == folder.read(&format!("merged/{name}")), "{name}");
    }
}

#[test]
fn shards_of_scenarios_merge_to_the_same_bits() {
    let folder = Folder::new();
    folder.write("tail.avn", "amendment tail {\n  result worst = quantile(sum(fund.shareholder_value), 5%)\n}");
    let run = "run euro-savings --scenarios 102 --with tail.avn --by-row";
    let whole = folder.succeed(&format!("{run} --out whole --json --report whole/report.html"));
    for count in [1, 7] {
        (1..=count).for_each(|number| drop(folder.succeed(&format!("{run} --shard {number}/{count} --out of{count}"))));
        assert_eq!(folder.succeed(&format!("merge of{count} --out merged --json --report merged/report.html")), whole);
        same_files(&folder, &["by_date.csv", "by_policy.csv", "by_scenario.csv", "detail.json", "report.html"]);
    }
}

#[test]
fn shards_of_rows_merge_to_the_same_bits() {
    let folder = Folder::new();
    let row = |id: usize| {
        format!("{id},{},{},{},{},{}\n", 20 + id % 40, 10 + 5 * (id % 3), 1 + id % 7, 1000 * (id % 97), id % 100)
    };
    let headings = "point_id,age_at_entry,policy_term,policy_count,sum_assured,duration_mth\n";
    folder.write("points.csv", headings.to_owned() + &String::from_iter((0..1500).map(row)));
    let run = "run term-assurance --data policy=points.csv --by-row";
    let whole = folder.succeed(&format!("{run} --out whole --json"));
    (1..=4).for_each(|number| drop(folder.succeed(&format!("{run} --shard {number}/4 --out parts"))));
    assert_eq!(folder.succeed("merge parts --out merged --json"), whole);
    same_files(&folder, &["by_date.csv", "by_policy.csv"]);
    assert!(folder.fail("run euro-savings --scenarios 0 --shard 1/2 --out fund").contains("cannot be split"));
}

#[test]
fn a_merge_takes_each_shard_of_one_run_once() {
    let folder = Folder::new();
    let run = "run euro-savings --scenarios 20 --out parts --shard";
    folder.succeed(&format!("{run} 1/3"));
    folder.succeed(&format!("{run} 3/3"));
    assert!(folder.fail("merge parts").contains("lacks 1 shard: `2/3`"));
    folder.succeed("run euro-savings --scenarios 20 --seed 9 --out other --shard 2/3");
    assert!(folder.fail("merge parts other").contains("its seed is 9"));
    assert!(folder.fail(&format!("{run} 1/3 --set equity_weight=9%")).contains("its `equity_weight` is 0.08"));
    assert!(folder.succeed(&format!("{run} 1/3")).contains("done already"));
    folder.succeed(&format!("{run} 2/3"));
    assert!(folder.fail("merge parts parts/2-of-3.shard").contains("given twice"));
    let bytes = std::fs::read(folder.path("parts/2-of-3.shard")).unwrap();
    folder.write("parts/2-of-3.shard", &bytes[..bytes.len() - 1]);
    assert!(folder.fail("merge parts").contains("damaged"));
    assert!(!folder.succeed(&format!("{run} 2/3")).contains("already"));
    assert_eq!(folder.result("merge parts", "tvog"), folder.result("run euro-savings --scenarios 20", "tvog"));
}

#[test]
fn a_saved_run_is_run_again_unless_an_input_has_changed() {
    let folder = Folder::new();
    folder.write("lapses.csv", "seniority,rate\n0,4%\n");
    let saved = folder.result(
        "run euro-savings --scenarios 10 --seed 4 --data lapses=lapses.csv --set equity_weight=9% --out saved",
        "pvfp",
    );
    let elsewhere = Folder::new();
    let rerun = format!("rerun {}", folder.path("saved").display());
    assert_eq!(elsewhere.result(&format!("{rerun} --out again"), "pvfp"), saved);
    assert_eq!(elsewhere.read("again/by_date.csv"), folder.read("saved/by_date.csv"));
    folder.write("lapses.csv", "seniority,rate\n0,5%\n");
    assert!(elsewhere.fail(&rerun).contains("lapses.csv has changed"));
    assert!(elsewhere.run(&format!("{rerun} --allow-changes")).errors.contains("differ from those saved"));
}
