//! The files that a run writes, and how it ends when it cannot.

use crate::support::{Folder, command};
use calamine::{Data, Reader};
use std::process::Stdio;

const BOOK: &str = "id,opening_reserve\n=1+1,1234.5\n<b>é</b>,100\n";

fn names(folder: &Folder, name: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path(name)).into_iter().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn with_book() -> Folder {
    let folder = Folder::new();
    folder
        .write("book.csv", BOOK)
        .write("product.yaml", "rules: [own]\nvaluation_date: 2025-12-31\nhorizon: 2 years\ndata: {policy: book.csv}");
    folder.write(
        "own.avn",
        "rule own for policy {\n  column opening_reserve: money\n  result whole = central(opening_reserve)\n}",
    );
    folder
}

#[test]
fn every_format_reads_back_and_keeps_text_as_text() {
    let folder = with_book();
    folder
        .write("back/product.yaml", "extends: ..\ndata: {policy: {file: none.csv, columns: {opening_reserve: whole}}}");
    for (format, extension) in [("csv", "csv"), ("csv-fr", "csv"), ("xlsx", "xlsx"), ("parquet", "parquet")] {
        folder.succeed(&format!("run . --by-row --out run --format {format}"));
        assert_eq!(folder.result(&format!("run back --data policy=run/by_policy.{extension}"), "whole"), 1334.5);
        assert!(names(&folder, "run").iter().all(|name| name.ends_with(extension) || name.ends_with("json")));
        match format {
            "csv" => assert_eq!(folder.read("run/by_policy.csv"), "id,whole\n'=1+1,1234.5\n<b>é</b>,100\n"),
            "csv-fr" => assert!(folder.read("run/by_policy.csv").starts_with("\u{feff}id;whole\n'=1+1;1234,5\n")),
            "xlsx" => {
                let mut workbook = calamine::open_workbook_auto(folder.path("run/by_policy.xlsx")).unwrap();
                assert_eq!(workbook.worksheets()[0].1[(1, 0)], Data::String("=1+1".into()));
            }
            _ => {}
        }
    }
}

#[test]
fn an_input_is_never_replaced() {
    let folder = with_book();
    folder.write("run/by_policy.csv", BOOK);
    assert!(folder.fail("run . --data policy=run/by_policy.csv --by-row --out run").contains("is an input"));
    assert_eq!((names(&folder, "run"), folder.read("run/by_policy.csv")), (vec!["by_policy.csv".into()], BOOK.into()));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let finished = command().arg("list").stdout(writer).output().unwrap();
    assert_eq!((finished.status.code(), finished.stderr), (Some(0), vec![]));
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_run_whole() {
    let folder = Folder::new();
    folder.succeed("run one-year --out run");
    let before = (names(&folder, "run"), folder.read("run/by_date.csv"));
    for format in ["csv", "xlsx", "parquet"] {
        let line = format!("run term-assurance --by-row --output premiums --out run --format {format}");
        let finished = folder.run_in_shell("trap '' XFSZ; ulimit -f 200", &line);
        assert!(finished.status == 1 && finished.errors.contains("cannot write"), "{}", finished.errors);
        assert!(finished.errors.starts_with("error: "), "{}", finished.errors);
        assert_eq!((names(&folder, "run"), folder.read("run/by_date.csv")), before);
    }
    let finished = folder.run_in_shell("trap '' XFSZ; ulimit -f 4", "run one-year --out run --format xlsx");
    assert!(finished.errors.starts_with("error: cannot write"), "{}", finished.errors);
}

#[cfg(unix)]
#[test]
fn a_signal_to_stop_leaves_nothing_behind() {
    for (signal, status) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        assert_eq!(signalled("", signal), (Some(status), vec![]), "{signal}");
    }
    // Under `nohup`, a hang-up is ignored and the other signals still clean up.
    assert_eq!(signalled("trap '' HUP;", "HUP TERM"), (Some(143), vec![]));
}

/// The status and the files of a run that gets these signals while it writes.
#[cfg(unix)]
fn signalled(before: &str, signals: &str) -> (Option<i32>, Vec<String>) {
    let folder = with_book();
    folder
        .write("book.csv", "opening_reserve\n".to_owned() + &"1\n".repeat(20_000))
        .write("more.avn", "rule more for policy {\n  grown = opening_reserve * elapsed / 7 years\n}");
    folder.write("long.yaml", "extends: .\nrules: [more]\nhorizon: 500 years");
    let shell = |script: String| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_avenant")]).current_dir(folder.path("")).stdout(Stdio::null());
        shell.spawn().unwrap()
    };
    let mut child = shell(format!("{before} exec \"$0\" run long.yaml --by-row --output grown --out run"));
    while names(&folder, "run").is_empty() {
        assert!(child.try_wait().unwrap().is_none(), "the run ended before it wrote");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    shell(format!("for signal in {signals}; do kill -$signal {}; done", child.id())).wait().unwrap();
    (child.wait().unwrap().code(), names(&folder, "run"))
}

#[test]
fn a_place_that_cannot_be_written_is_refused_before_anything_is_read() {
    let folder = Folder::new();
    folder.write("file", "").write("folder.html/inner", "");
    let lines = [
        "run missing --out file/run",
        "run missing --out file",
        "run missing --report folder.html",
        "run missing --shard 1/2 --out file",
        "rerun missing --out file",
        "merge missing --report file/report.html",
        "compare missing --change a --report file/report.html",
        "sweep missing --vary a=1,2 --report file/report.xlsx",
        "solvency missing --report file/report.html",
        "study missing.rhai --out file",
        "scenarios generate missing --out file/set.csv",
        "scenarios test missing --report file/report.html",
        "doc missing --out file/page.html",
    ];
    for line in lines {
        assert!(folder.fail(line).contains("cannot write"), "{line}");
    }
    assert!(folder.fail("run missing --out new/run").contains("no product"));
    assert_eq!(names(&folder, ""), ["file", "folder.html"]);
}

#[test]
fn a_book_of_one_row_is_written_by_row() {
    let folder = with_book();
    folder.write("book.csv", "id,opening_reserve\nA,100\n");
    folder.succeed("run . --by-row --out run");
    assert_eq!(folder.read("run/by_policy.csv"), "id,whole\nA,100\n");
    folder.succeed("run one-year --by-row --output policy.reserve --out other");
    assert_eq!(folder.table("other/by_policy_and_date.csv").rows.len(), 1);
}
