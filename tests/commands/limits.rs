//! Past a stated limit, the refusal comes before the work does.

use crate::support::Folder;
use std::io::Write;

/// A run gets 2 GB of address space and 30 seconds of processor time.
fn refusal(folder: &Folder, line: &str) -> String {
    let finished = folder.run_in_shell("ulimit -v 2000000; ulimit -t 30; export RAYON_NUM_THREADS=2", line);
    assert_eq!(finished.status, 1, "avenant {line}\n{}", finished.errors);
    finished.errors
}

fn product(body: &str, more: &str) -> Folder {
    let folder = Folder::new();
    folder.write("product.yaml", format!("rules: [own]\nvaluation_date: 2025-12-31\nhorizon: 2 years\n{more}"));
    folder.write("own.avn", format!("rule own {{\n{body}\n  result answer = central(total(x))\n}}"));
    folder
}

#[test]
fn rules_that_ask_too_much() {
    let doubling = String::from_iter((1..60).map(|n| format!("function f{n}(a) = f{0}(a) + f{0}(a + 1)\n", n - 1)));
    let uses = String::from_iter((0..63).map(|n| format!("e{n}.y = 1\n")));
    let entities = String::from_iter((0..63).map(|n| format!("entity e{n}\n")));
    let cases = [
        (format!("x = {}1{}", "(".repeat(100_000), ")".repeat(100_000)), "nest"),
        (format!("x = {}1", "if true then ".repeat(100_000)), "nest"),
        (format!("x = {}1", "2 ^ ".repeat(100_000)), "nest"),
        ("x = sum(i in 1..1_000_000_000: i)".into(), "100000"),
        ("y[i in 1..90_000, j in 1..90_000] = i * j * elapsed / 1 year\nx = y[1, 1]".into(), "indices"),
        ("x = previous(elapsed / 1 year, 1_000_000_000)".into(), "1200"),
        (format!("x = 1\n{uses}}}\n{entities}rule other {{"), "at most 62 entities"),
        (format!("function f0(a) = a\n{doubling}x = f59(1)"), "too large"),
    ];
    for (body, cause) in cases {
        let message = refusal(&product(&body, ""), "run .");
        assert!(message.contains(cause) && message.len() < 20_000, "{:.60}\n{message:.2000}", body);
    }
}

#[test]
fn runs_that_ask_too_much() {
    let folder = product("x = 1", "");
    assert!(refusal(&folder, "run . --set horizon=1000000").contains("5000"));
    assert!(refusal(&folder, "run euro-savings --scenarios 100000000000").contains("10000000"));
    folder.write("endless.rhai", "let text = \"ab\"; loop { text += text; }");
    assert!(refusal(&folder, "study endless.rhai").contains("endless.rhai"));
    let lists = String::from_iter((1..40).map(|n| format!("  a{n}: &a{n} [*a{0}, *a{0}]\n", n - 1)));
    assert!(
        refusal(&product("x = 1", &format!("parameters:\n  a0: &a0 1\n{lists}")), "run .").contains("product.yaml")
    );
}

#[test]
fn files_that_are_too_large() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.csv")).unwrap().set_len(3 << 30).unwrap();
    assert!(refusal(&folder, "run euro-savings --data policy=huge.csv").contains("GB"));
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("packed.xlsx")).unwrap());
    archive
        .start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    (0..1100).for_each(|_| archive.write_all(&[b' '; 1 << 20]).unwrap());
    archive.finish().unwrap();
    assert!(refusal(&folder, "run euro-savings --data policy=packed.xlsx").contains("unpack"));
}

#[test]
fn a_runaway_study_is_stopped_with_the_size_of_its_limit() {
    let folder = Folder::new();
    let scripts = [
        "let list = [1]; loop { list += list; }",
        "let list = [1]; loop { list = [list, list]; }",
        "let text = \"ab\"; loop { try { text += text; } catch {} }",
        "let list = []; list.pad(1 << 40, 0);",
        "let item = []; item.pad(1 << 20, 0); let list = []; list.pad(1 << 15, item);",
        "let text = \"\"; text.pad(1 << 40, 'a');",
        "let text = \"\"; text.pad(1 << 20, 'a'); let other = text; text.replace(\"a\", other);",
        "blob(1 << 40);",
    ];
    for script in scripts {
        let message = refusal(folder.write("endless.rhai", script), "study endless.rhai");
        assert!(message.contains("MB of memory") && message.contains("endless.rhai:1"), "{script}\n{message}");
    }
}

#[test]
fn a_study_holds_more_than_a_million_items() {
    let folder = Folder::new();
    let script = "let list = []; list.pad(2_000_000, 1); for at in 0..10_000 { list.push(#{at: at}); } \
                  result(\"items\", list.len());";
    assert_eq!(folder.write("large.rhai", script).result("study large.rhai", "items"), 2_010_000.0);
}

#[test]
fn a_script_cannot_sleep() {
    for call in ["sleep(1e300)", "sleep(4)", "Fn(\"sleep\").call(4)"] {
        assert!(refusal(Folder::new().write("a.rhai", call), "study a.rhai").contains("`sleep` is not defined"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_does_not_fit_in_memory_is_refused() {
    let folder = Folder::new();
    folder.write("book.csv", "amount\n".to_owned() + &"1\n".repeat(100_000));
    folder.write(
        "product.yaml",
        "rules: [own]\nvaluation_date: 2025-12-31\nhorizon: 4000 years\ndata: {policy: book.csv}",
    );
    folder.write("own.avn", "rule own for policy {\n  column amount: money\n  grown = amount * elapsed / 1 year\n}");
    assert!(refusal(&folder, "run . --by-row --output grown --out run").contains("GB of memory"));
}
