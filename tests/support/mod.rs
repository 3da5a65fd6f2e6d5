//! Runs the `avenant` command as a user would.

// Each test program uses some of these helpers only, and a helper fails by panicking.
#![allow(dead_code, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Finished {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

/// An empty working directory.
pub struct Folder(tempfile::TempDir);

pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_avenant"));
    command.env_remove("AVENANT_LIBRARY");
    command
}

/// Splits a command line at the spaces outside double quotes.
pub fn words(line: &str) -> Vec<String> {
    let parts = line
        .split('"')
        .enumerate()
        .flat_map(|(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
    parts.map(str::to_owned).collect()
}

/// The files of a folder of the project that have this extension, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> =
        std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|own| own == extension));
    files.sort();
    assert!(!files.is_empty(), "{folder} has no .{extension} file");
    files
}

/// The studies of the built-in products that compute solvency, which takes long, or the others.
pub fn shipped_studies(with_solvency: bool) -> Vec<String> {
    let entries = |folder: PathBuf| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts = entries(project("products").into())
        .flat_map(entries)
        .filter(|file| file.extension().is_some_and(|own| own == "rhai"));
    let studies = scripts.filter(|file| {
        let text = std::fs::read_to_string(file).unwrap();
        text.contains("title(") && text.contains(".solvency()") == with_solvency
    });
    studies.map(|file| file.strip_prefix(project("products")).unwrap().display().to_string()).collect()
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// In `line`, `@/` stands for the root of the project.
    pub fn run(&self, line: &str) -> Finished {
        self.finish(command(), line)
    }

    /// After some shell commands, such as `ulimit`.
    pub fn run_in_shell(&self, before: &str, line: &str) -> Finished {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{before}; exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_avenant")]);
        self.finish(shell, line)
    }

    fn finish(&self, mut command: Command, line: &str) -> Finished {
        let arguments = words(line).into_iter().map(|word| word.replace("@/", &project("")));
        let finished = command.args(arguments).current_dir(self.0.path()).output().unwrap();
        let [output, errors] = [finished.stdout, finished.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!errors.contains("panicked"), "avenant {line}\n{errors}");
        Finished { status: finished.status.code().unwrap_or(-1), output, errors }
    }

    pub fn succeed(&self, line: &str) -> String {
        let finished = self.run(line);
        assert_eq!(finished.status, 0, "avenant {line}\n{}{}", finished.output, finished.errors);
        finished.output
    }

    /// What a command that must fail with status 1 prints.
    pub fn fail(&self, line: &str) -> String {
        let finished = self.run(line);
        assert_eq!(finished.status, 1, "avenant {line}\n{}{}", finished.output, finished.errors);
        finished.output + finished.errors.as_str()
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{line} --json"))).unwrap()
    }

    pub fn result(&self, line: &str, name: &str) -> f64 {
        value(&self.json(line)["results"][name])
    }

    pub fn table(&self, name: &str) -> Table {
        Table::read(&self.path(name))
    }
}

pub fn value(figure: &Value) -> f64 {
    figure["value"].as_f64().unwrap_or_else(|| panic!("no value in {figure}"))
}

pub fn standard_error(figure: &Value) -> f64 {
    figure["standard_error"].as_f64().unwrap_or_else(|| panic!("no standard error in {figure}"))
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} within {tolerance}");
}

/// A plain CSV file.
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn read(path: &Path) -> Table {
        let mut reader = csv::Reader::from_path(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()));
        let headings = reader.headers().unwrap().iter().map(str::to_owned).collect();
        Table { headings, rows: reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect() }
    }

    pub fn column(&self, heading: &str) -> Vec<f64> {
        let position = self
            .headings
            .iter()
            .position(|known| known == heading)
            .unwrap_or_else(|| panic!("no {heading} in {:?}", self.headings));
        self.rows.iter().map(|row| row[position].parse().unwrap()).collect()
    }
}
