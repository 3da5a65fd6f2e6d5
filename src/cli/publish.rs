//! The `--report` option, and the printing of a document, for the commands that make one.

use super::console;
use crate::api::ReportFile;
use crate::product::Files;
use crate::report::json;
use crate::report::output::{Outputs, try_file};
use crate::study::Document;
use crate::syntax::diagnostic::{Diagnostic, Outcome};

#[derive(clap::Args)]
pub struct Report {
    /// Write a report: one self-contained page (.html) or a workbook (.xlsx); may be repeated
    #[arg(long = "report", value_name = "FILE", value_parser = |path: &str| ReportFile::named(path.into()))]
    pub files: Vec<ReportFile>,
}

/// What a command prints: JSON, or its text.
pub enum Printed {
    Json(serde_json::Value),
    Text(String),
}

impl Report {
    /// Refuses a report that could not be written, before the work is done.
    pub fn try_paths(&self) -> Result<(), Diagnostic> {
        self.files.iter().try_for_each(|file| try_file(&file.path))
    }

    pub fn add(&self, document: &Document, warnings: &[Diagnostic], outputs: &mut Outputs) -> Result<(), Diagnostic> {
        self.files.iter().try_for_each(|file| file.add_to(outputs, document, warnings))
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

/// Files to write, none of which may replace one that was read.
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
