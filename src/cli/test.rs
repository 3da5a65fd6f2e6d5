//! `avenant test`.

use super::console;
use crate::api::Tests;
use crate::data::Location;
use crate::report::diagnostic::render_all;
use crate::report::output::Outputs;
use crate::syntax::diagnostic::{Faults, Outcome, counted};
use crate::testing::Verdict;
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// A rule file, a product, or a folder that is searched for both
    #[arg(default_value = ".")]
    path: String,
    /// Write the snapshots that are missing or that differ
    #[arg(long)]
    accept: bool,
    /// List the definitions and branches that no test block reached
    #[arg(long)]
    coverage: bool,
    /// Run only the tests whose title or file name holds this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        let Tests { suite, coverage, mut verdicts, warnings } =
            Tests::run(&self.path, self.only.as_deref().unwrap_or_default())?;
        console::warn(&warnings);
        let mut text = if self.accept { accept(&mut verdicts)? } else { String::new() };
        for verdict in &verdicts {
            let word = if verdict.faults.0.is_empty() { "ok    " } else { "FAILED" };
            text +=
                &format!("{word}  {}  ({})\n{}", verdict.title, verdict.place, render_all(&verdict.faults.0, false));
        }
        let report = self.coverage.then(|| coverage.report(&suite.rule_files()));
        if let Some(report) = &report {
            let reach = format!("{} and {} branches", counted(report.definitions, "definition"), report.branches);
            text += &format!("\ncoverage of {reach}: {} not reached\n", report.missed.len());
            for (span, what) in &report.missed {
                text += &format!("  {}: {what}\n", span.place());
            }
        }
        let failed = verdicts.iter().filter(|verdict| !verdict.faults.0.is_empty()).count();
        if self.json {
            let entry = |verdict: &Verdict| {
                let faults = render_all(&verdict.faults.0, false);
                let snapshot = verdict.snapshot.as_ref().map(|(_, text)| text);
                json!({"title": verdict.title, "place": verdict.place, "passed": faults.is_empty(), "faults": faults, "snapshot": snapshot})
            };
            let missed = report.map(|report| {
                Vec::from_iter(report.missed.iter().map(|(span, what)| json!({"place": span.place(), "what": what})))
            });
            let printed = json!({"tests": Vec::from_iter(verdicts.iter().map(entry)), "not_reached": missed});
            console::print_json(&crate::report::json::with_warnings(&printed, &warnings))?;
        } else {
            console::print(&format!("{text}\n{} passed, {failed} failed\n", verdicts.len() - failed))?;
        }
        if failed == 0 { Ok(()) } else { Err(Faults::default()) }
    }
}

fn accept(verdicts: &mut [Verdict]) -> Outcome<String> {
    let mut outputs = Outputs::sparing(vec![]);
    let mut text = String::new();
    for verdict in verdicts.iter_mut().filter(|verdict| !verdict.faults.0.is_empty()) {
        if let Some((Location::Disk(path), snapshot)) = &verdict.snapshot {
            outputs.add_text(path, snapshot)?;
            text += &format!("wrote {}\n", path.display());
            verdict.faults.0.clear();
        }
    }
    outputs.commit()?;
    Ok(text)
}
