//! What each release offered and wrote still works. See `tests/releases/README.md`.

use crate::support::{Folder, project};
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};

/// These move with the version, or with the wording and the lines of what is built in.
fn is_free_to_move(key: &str) -> bool {
    ["version", "place", "notes"].contains(&key) || key.starts_with("builtin:")
}

fn releases() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project("tests/releases")).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<PathBuf> = entries.filter(|path| path.is_dir()).collect();
    assert!(!releases.is_empty());
    releases
}

fn pinned(release: &Path, file: &str) -> Map<String, Value> {
    serde_json::from_str(&std::fs::read_to_string(release.join(file)).unwrap()).unwrap()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn copy_of(release: &Path) -> Folder {
    let folder = Folder::new();
    copy(release, &folder.path(""));
    folder
}

/// Today's answer may have more keys, and must have all that the released one had.
fn assert_holds(released: &Value, today: &Value, place: &str) {
    match (released, today) {
        (Value::Null, _) => {}
        (Value::Object(released), Value::Object(today)) => {
            for (key, value) in released.iter().filter(|(key, _)| !is_free_to_move(key)) {
                let found = today.get(key).unwrap_or_else(|| panic!("{place} has lost `{key}`"));
                assert_holds(value, found, &format!("{place}/{key}"));
            }
        }
        (Value::Array(released), Value::Array(today)) => {
            assert_eq!(released.len(), today.len(), "{place}: {today:?}");
            for (position, (released, today)) in released.iter().zip(today).enumerate() {
                assert_holds(released, today, &format!("{place}/{position}"));
            }
        }
        (Value::Number(released), Value::Number(today)) => {
            let (released, today) = (released.as_f64().unwrap(), today.as_f64().unwrap());
            assert!((released - today).abs() <= 1e-9 * released.abs().max(1.0), "{place}: {released} is now {today}");
        }
        _ => assert_eq!(released, today, "{place}"),
    }
}

#[test]
fn every_built_in_name_is_still_there() {
    for release in releases() {
        for (kind, names) in pinned(&release, "names.json") {
            let list = Folder::new().succeed(&format!("list {kind}"));
            let listed: Vec<&str> = list.lines().filter_map(|line| line.trim().split([' ', '(']).next()).collect();
            for name in texts(&names) {
                assert!(listed.contains(&name), "the {kind} no longer hold `{name}`");
            }
        }
    }
}

#[test]
fn every_definition_and_result_of_the_products_is_still_there() {
    for release in releases() {
        for (product, names) in pinned(&release, "definitions.json") {
            let model = Folder::new().succeed(&format!("check {product} --show model"));
            let heads = model.lines().filter_map(|line| line.split(':').next());
            let known: Vec<&str> = heads
                .map(|head| head.split_once(' ').filter(|(kind, _)| *kind != "result").map_or(head, |(_, name)| name))
                .collect();
            let lost: Vec<&str> = texts(&names).filter(|name| !known.contains(name)).collect();
            assert!(lost.is_empty(), "{product} has lost {lost:?}");
        }
    }
}

#[test]
fn every_command_keeps_its_flags() {
    for release in releases() {
        for (command, flags) in pinned(&release, "flags.json") {
            let help = Folder::new().succeed(&format!("{command} --help"));
            for flag in texts(&flags) {
                assert!(help.split_whitespace().any(|word| word == flag), "`{command}` has lost {flag}");
            }
        }
    }
}

#[test]
fn the_products_and_scripts_of_users_give_the_same_answers() {
    for release in releases() {
        let folder = copy_of(&release);
        for (line, answer) in pinned(&release, "answers.json") {
            assert_holds(&answer, &folder.json(&line), &line);
        }
    }
}

#[test]
fn snapshots_and_run_folders_open_whole() {
    for release in releases() {
        let folder = copy_of(&release);
        assert!(folder.succeed("test .").contains("4 passed, 0 failed"));
        let saved: Value = serde_json::from_str(&folder.read("saved/run.json")).unwrap();
        assert_holds(&saved["results"], &folder.json("rerun saved --out again")["results"], "rerun");
        for table in ["by_date", "by_date_central", "by_scenario", "by_policy"] {
            let [before, after] = ["saved", "again"].map(|run| folder.table(&format!("{run}/{table}.csv")));
            assert_eq!((before.headings, before.rows.len()), (after.headings, after.rows.len()), "{table}");
        }
        let differences = &folder.json("compare saved again")["changes"][0]["differences"];
        assert!(differences["profit"]["value"].as_f64().unwrap().abs() < 1e-7, "{differences}");
    }
}
