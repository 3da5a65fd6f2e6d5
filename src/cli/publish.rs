//! What the commands that give a document share: `--report`, and the way that they end.

use super::console;
use crate::data::Location;
use crate::product::Files;
use crate::report::output::{Outputs, try_file};
use crate::report::{html, json, workbook};
use crate::study::{Document, Runner};
use crate::syntax::diagnostic::{Diagnostic, Outcome};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Report {
    /// Write a report: one self-contained page (.html) or a workbook (.xlsx); may be repeated
    #[arg(long = "report", value_name = "FILE", value_parser = report_path)]
    pub paths: Vec<PathBuf>,
}

fn report_path(text: &str) -> Result<PathBuf, String> {
    let is_known = Location::Disk(text.into()).has_extension(&["html", "htm", "xlsx"]);
    if is_known { Ok(text.into()) } else { Err("a report's name ends in .html or .xlsx".into()) }
}

pub fn runner(with_solvency: bool) -> Runner {
    let mut runner = Runner::new(console::progress(None, "runs"));
    runner.with_solvency = with_solvency;
    runner
}

/// What a command prints: JSON, or its text.
pub enum Printed {
    Json(serde_json::Value),
    Text(String),
}

impl Report {
    /// Refuses a report that could not be written, before the work is done.
    pub fn try_paths(&self) -> Result<(), Diagnostic> {
        self.paths.iter().try_for_each(|path| try_file(path))
    }

    pub fn add(&self, document: &Document, warnings: &[Diagnostic], outputs: &mut Outputs) -> Result<(), Diagnostic> {
        self.paths.iter().try_for_each(|path| match Location::Disk(path.clone()).has_extension(&["xlsx"]) {
            true => outputs.add_text(path, workbook::report(document, warnings)?),
            false => outputs.add_text(path, html::report(document, warnings)?),
        })
    }

    /// Shows the warnings, writes the reports with any other outputs, and prints.
    pub fn publish(
        &self,
        document: &Document,
        warnings: Vec<Diagnostic>,
        mut outputs: Outputs,
        printed: Printed,
    ) -> Outcome<()> {
        console::warn(&warnings);
        self.add(document, &warnings, &mut outputs)?;
        outputs.commit()?;
        match printed {
            Printed::Json(value) => console::print_json(&json::with_warnings(&value, &warnings)),
            Printed::Text(text) => console::print(&text),
        }
    }
}

pub fn sparing(files: &Files) -> Outputs {
    Outputs::sparing(files.all_read())
}

/// A whole document, as JSON or as text.
pub fn printed(document: &Document, as_json: bool) -> Printed {
    if as_json {
        Printed::Json(json::document(document))
    } else {
        Printed::Text(crate::report::terminal::document(document, true))
    }
}
