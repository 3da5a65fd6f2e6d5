//! Reports in files.

use super::diagnostic::Error;
use crate::data::Location;
use crate::product::Files;
use crate::report::output::{Outputs, try_file};
use crate::report::{html, workbook};
use crate::study::Document;
use crate::syntax::diagnostic::{Diagnostic, error};
use std::path::PathBuf;

/// Where a report is to be written: one self-contained page (.html) or a workbook (.xlsx).
#[derive(Clone, Debug)]
pub struct ReportFile {
    pub(crate) path: PathBuf,
    format: Format,
}

#[derive(Clone, Copy, Debug)]
enum Format {
    Page,
    Workbook,
}

impl ReportFile {
    /// Refuses a file that could not be written, so that this is known before the work is done.
    pub fn new(path: impl Into<PathBuf>) -> Result<ReportFile, Error> {
        let file = ReportFile::named(path.into()).map_err(error)?;
        try_file(&file.path)?;
        Ok(file)
    }

    pub(crate) fn named(path: PathBuf) -> Result<ReportFile, &'static str> {
        let format = match Location::Disk(path.clone()) {
            file if file.has_extension(&["html", "htm"]) => Format::Page,
            file if file.has_extension(&["xlsx"]) => Format::Workbook,
            _ => return Err("a report's name ends in .html or .xlsx"),
        };
        Ok(ReportFile { path, format })
    }

    pub(crate) fn add_to(
        &self,
        outputs: &mut Outputs,
        document: &Document,
        warnings: &[Diagnostic],
    ) -> Result<(), Diagnostic> {
        match self.format {
            Format::Page => outputs.add_text(&self.path, html::report(document, warnings)?),
            Format::Workbook => outputs.add_text(&self.path, workbook::report(document, warnings)?),
        }
    }

    /// No file that was read is ever replaced.
    pub(super) fn write(&self, document: &Document, warnings: &[Diagnostic], read: &Files) -> Result<(), Error> {
        let mut outputs = Outputs::sparing(read.all_read());
        self.add_to(&mut outputs, document, warnings)?;
        Ok(outputs.commit()?)
    }
}
