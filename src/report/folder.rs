//! The folder that `run --out` writes.

use super::output::Outputs;
use super::tables::Format;
use super::{json, run_tables};
use crate::projection::Projection;
use crate::run::Run;
use crate::study::{Summary, summary};
use crate::syntax::diagnostic::{Diagnostic, warning};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::Path;

pub const SUMMARY: &str = "run.json";

pub fn write(
    folder: &Path,
    format: Format,
    projection: &Projection,
    detail: &Summary,
    run: &Run,
    mut outputs: Outputs,
) -> Result<(), Diagnostic> {
    let mut names = vec![];
    for table in run_tables::all(projection, run) {
        names.push(format!("{}.{}", table.name, format.extension()));
        outputs.add(&folder.join(&names[names.len() - 1]), |file| format.write(table, file))?;
    }
    let mut summary = json::run(run);
    summary["files"] = names.clone().into();
    // The manifest's paths start from here; with the detail asked for, it is all that `rerun` needs.
    summary["directory"] = std::env::current_dir().unwrap_or_default().to_string_lossy().into();
    summary["detail"] = serde_json::json!(run.detail);
    let earlier = earlier_files(folder);
    outputs.add(&folder.join(summary::FILE), |file| Ok(serde_json::to_writer(file, detail)?))?;
    outputs.add_text(&folder.join(SUMMARY), json::text(&summary))?;
    // A table of an earlier run would be taken for part of this one.
    for name in earlier.iter().filter(|name| !names.contains(name)) {
        outputs.remove(&folder.join(name));
    }
    outputs.commit()
}

/// One list in the summary of a run folder.
fn saved<T: DeserializeOwned>(folder: &Path, key: &str) -> Option<Vec<T>> {
    let summary: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.join(SUMMARY)).ok()?).ok()?;
    serde_json::from_value(summary[key].clone()).ok()
}

/// What the run in a folder warned of.
pub fn warnings(folder: &Path) -> Vec<Diagnostic> {
    #[derive(Deserialize)]
    struct Saved {
        message: String,
        notes: Vec<String>,
    }
    let restored = |Saved { message, notes }| {
        Diagnostic { notes, ..warning(message) }.note(format!("in the run saved in {}", folder.display()))
    };
    saved(folder, "warnings").into_iter().flatten().map(restored).collect()
}

fn earlier_files(folder: &Path) -> Vec<String> {
    let names: Vec<String> = saved(folder, "files").unwrap_or_default();
    names.into_iter().filter(|name| name.starts_with("by_") && !name.contains(['/', '\\'])).collect()
}
