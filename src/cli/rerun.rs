//! `avenant rerun`.

use super::console;
use super::run_files::RunFiles;
use crate::api::Detail;
use crate::data::Location;
use crate::projection::Manifest;
use crate::report::{folder, json};
use crate::run;
use crate::syntax::diagnostic::{Faults, Outcome, Severity, error, listed, warning};
use serde::Deserialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder that `run --out` wrote, or a file that holds what `run --json` printed
    #[arg(value_name = "DIR|FILE")]
    saved: PathBuf,
    /// Run even if an input has changed
    #[arg(long)]
    allow_changes: bool,
    #[command(flatten)]
    written: RunFiles,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Deserialize)]
struct Saved {
    manifest: Manifest,
    results: serde_json::Map<String, serde_json::Value>,
    #[serde(default)]
    directory: String,
    #[serde(default)]
    detail: run::Detail,
}

impl Arguments {
    pub fn execute(mut self) -> Outcome<()> {
        self.written.try_paths()?;
        let path = if self.saved.is_dir() { self.saved.join(folder::SUMMARY) } else { self.saved.clone() };
        let saved: Saved =
            serde_json::from_str(&Location::Disk(path.clone()).read()?.source()?.text).map_err(|cause| {
                error(format!("{} is not a saved run: {cause}", path.display()))
                    .hint("save one with `avenant run --out DIR`")
            })?;
        let product = self.written.resume(&saved.directory, &saved.manifest)?;
        let projection = product.project()?;
        let mut notices = self.changed_inputs(&saved.manifest, &projection.manifest)?;
        let by_date = saved.detail.by_date || self.written.need_dates();
        let wanted = run::Detail { by_date, keep_paths: self.written.has_report(), ..saved.detail };
        let mut run = product.run_projection(projection, &Detail { wanted, scenario: None })?;
        let results = json::figures(&run.found.figures);
        let moved: Vec<&String> =
            saved.results.iter().filter(|(name, value)| results[name] != **value).map(|(name, _)| name).collect();
        if moved.is_empty() {
            console::tell("The results are the same as those that were saved, to the last digit.\n");
        } else {
            let note = format!("they were saved by version {}", saved.manifest.version);
            notices
                .0
                .push(warning(format!("these results differ from those saved: {}", listed(moved, "and"))).note(note));
        }
        run.found.warnings.extend(notices.0);
        self.written.publish(&run, None, self.json)
    }

    fn changed_inputs(&self, saved: &Manifest, now: &Manifest) -> Outcome<Faults> {
        let paths = saved.inputs.keys().chain(now.inputs.keys().filter(|path| !saved.inputs.contains_key(*path)));
        let changes = paths.filter_map(|path| {
            let change = match (saved.inputs.get(path), now.inputs.get(path)) {
                (before, after) if before == after => return None,
                (None, _) => "is read now, and was not in the saved run",
                (_, None) => "was read in the saved run, and is not now",
                _ => "has changed since the run was saved",
            };
            // The library moves with each version, which must still rerun what an earlier one saved.
            Some(match self.allow_changes || path.starts_with("builtin:") {
                true => warning(format!("{path} {change}")),
                false => error(format!("{path} {change}")).hint("restore it, or add `--allow-changes`"),
            })
        });
        let changes = Faults(changes.collect());
        if changes.0.iter().any(|change| change.severity == Severity::Error) { Err(changes) } else { Ok(changes) }
    }
}
