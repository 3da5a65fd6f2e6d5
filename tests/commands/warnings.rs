//! Every command that runs a product shows every warning of reading its data.

use crate::support::Folder;
use calamine::Reader;

/// Three warnings that share one place, the name of the file in product.yaml.
const UNREAD: [&str; 3] = ["first_fee", "second_fee", "third_fee"];

fn product() -> Folder {
    let folder = Folder::new();
    folder.write("book.csv", "id,amount,first_fee,second_fee,third_fee\nA,100,1,1,1\nB,200,1,1,1\n");
    folder.write(
        "product.yaml",
        "rules: [own]\nvaluation_date: 2025-12-31\nhorizon: 2 years\ndata: {policy: book.csv}\n\
         economy: {curve: {flat: 2%}, scenarios: 32}",
    );
    folder.write(
        "own.avn",
        "rule own for policy {\n  column amount: money\n  param first_fee = 1%\n  param second_fee = 1%\n  \
         param third_fee = 1%\n  param level = 1\n  check level < 2 else warning \"the level is {level}\"\n  \
         result fees = mean(amount * level * (first_fee + second_fee + third_fee))\n}",
    );
    folder.write("swaptions.csv", "expiry,tenor,volatility\n1,10,0.00775\n10,10,0.0064\n");
    folder.write("runs.rhai", "product().run(); product().set(\"level\", 0.5).run();");
    folder.write("reads.rhai", "product().rows(\"policy\");");
    folder
}

#[track_caller]
fn assert_warns(text: &str, line: &str) {
    assert!(UNREAD.iter().all(|name| text.contains(name)), "avenant {line}\n{text}");
}

#[test]
fn every_command_shows_the_warnings_of_the_data() {
    let folder = product();
    let warnings = folder.json("run . --out saved")["warnings"].clone();
    let messages = Vec::from_iter(warnings.as_array().unwrap().iter().map(|one| one["message"].as_str().unwrap()));
    assert_warns(&messages.concat(), "run .");
    for line in ["run . --shard 1/1 --out shards", "run . --shard 1/1 --out shards", "check . --show model"] {
        assert_warns(&folder.run(line).errors, line);
    }
    let with_reports = [
        "run .",
        "rerun saved",
        "merge shards",
        "compare . --change level=0.5",
        "compare saved saved",
        "sweep . --vary level=0.5,1",
        "sweep . --vary level=0..1 --goal fees=4.5",
        "study runs.rhai",
        "study reads.rhai",
        "scenarios test .",
        "scenarios generate . --out set.csv",
        "scenarios calibrate . --swaptions swaptions.csv",
    ];
    let reports = with_reports.map(|line| format!("{line} --report report.html --report report.xlsx"));
    for line in reports.iter().map(String::as_str).chain(["check .", "explain . fees", "test . --accept", "doc ."]) {
        let finished = folder.run(&format!("{line} --json"));
        assert_eq!(finished.status, 0, "avenant {line}\n{}", finished.errors);
        assert_warns(&finished.errors, line);
        let printed: serde_json::Value = serde_json::from_str(&finished.output).unwrap();
        assert_eq!(printed["warnings"].as_array().unwrap().len(), messages.len(), "avenant {line}");
        if line.contains("--report") {
            let page = folder.read("report.html");
            assert_warns(&String::from_iter(page.lines().filter(|line| line.contains("Warning: "))), line);
            let sheets = calamine::open_workbook_auto(folder.path("report.xlsx")).unwrap().worksheets();
            let cells = sheets[0].1.cells().map(|(_, _, cell)| cell.to_string());
            assert_warns(&String::from_iter(cells.filter(|cell| cell.starts_with("Warning: "))), line);
        }
    }
    assert_eq!(folder.succeed("doc .").matches("Warning: ").count(), messages.len());
}

#[test]
fn a_check_warns_once_for_each_distinct_message() {
    let errors = product().run("sweep . --vary level=2,3 --vary first_fee=1%,2%").errors;
    assert_eq!(["2", "3"].map(|level| errors.matches(&format!("warning: the level is {level}")).count()), [1, 1]);
}

#[test]
fn a_calibration_at_its_bound_says_so() {
    let folder = Folder::new();
    let line = "scenarios calibrate euro-savings --swaptions swaptions.csv";
    folder.write("swaptions.csv", "expiry,tenor,volatility\n1,10,0.005\n10,10,0.008\n");
    assert!(folder.run(line).errors.contains("lower bound of 0%"));
    assert!(!folder.run(&format!("{line} --mean-reversion 0")).errors.contains("bound"));
    folder.write("swaptions.csv", "expiry,tenor,volatility\n1,10,0.00775\n10,10,0.0064\n");
    assert!(!folder.run(line).errors.contains("bound"));
}
