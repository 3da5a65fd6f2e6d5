//! Scripted studies, of which solvency is one.

use super::control::Control;
use super::diagnostic::{Diagnostic, Error};
use super::product::{Product, text_of};
use super::report::ReportFile;
use super::results::{Figure, Results};
use crate::data::Location;
use crate::product::{self, Files, Options};
use crate::report::json;
use crate::study::Document;
use crate::study::script::{self, SOLVENCY_STUDY};
use crate::syntax::diagnostic::{self, Faults, Outcome, warning};
use std::ops::Index;
use std::path::Path;
use std::sync::Arc;

/// What a study has found. `study["scr"]` is one of its [`Results`].
pub struct Study {
    pub(crate) document: Document,
    pub(crate) warnings: Vec<diagnostic::Diagnostic>,
    /// The assertions of the script that do not hold.
    pub(crate) failures: Faults,
    pub(crate) files: Arc<Files>,
    results: Results,
}

impl Product {
    /// The standard formula of Solvency II.
    pub fn solvency(&self) -> Result<Study, Error> {
        self.study(SOLVENCY_STUDY)
    }

    /// Runs a Rhai file, or a built-in study named as `PRODUCT/NAME.rhai`, whose `product()` is this product.
    /// An assertion that does not hold is an error.
    pub fn study(&self, script: impl AsRef<Path>) -> Result<Study, Error> {
        let study = Study::run(&text_of(script), Some(self.written.clone()), &self.options, &self.control)?;
        Ok(study.failures.clone().or(study)?)
    }
}

impl Study {
    /// Without a subject, `product()` is the product beside the script.
    pub(crate) fn run(
        script: &str,
        subject: Option<product::Product>,
        options: &Options,
        control: &Control,
    ) -> Outcome<Study> {
        let own = Location::here().join(script);
        let built_in = Location::BuiltIn(format!("products/{}", script.trim_start_matches("products/")));
        let location = if !own.is_file() && built_in.is_file() { built_in } else { own };
        let files = subject.as_ref().map(|product| product.files.clone()).unwrap_or_default();

        control.execute(|| {
            let runner = control.runner(&files, false);
            let (document, failures) = script::run(&location, subject, options, files.clone(), &runner)?;
            let mut warnings = runner.finish();
            warnings.extend((!failures.0.is_empty()).then(|| warning("some assertions of this study fail")));
            Ok(Study { results: Results::new(&document.results), document, warnings, failures, files })
        })
    }

    /// The title that the script gives.
    pub fn title(&self) -> &str {
        &self.document.title
    }

    /// The figures that the script names.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The tables that the script saves: for each, a file name and its text as CSV.
    pub fn saved(&self) -> &[(String, String)] {
        &self.document.files
    }

    /// The warnings of the script and of all its runs, each once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.warnings)
    }

    /// What `avenant study --json` prints, with the tables and the charts.
    pub fn to_json(&self) -> String {
        json::text(&json::with_warnings(&json::document(&self.document), &self.warnings))
    }

    /// Writes its report.
    pub fn write_report(&self, file: &ReportFile) -> Result<(), Error> {
        file.write(&self.document, &self.warnings, &self.files)
    }
}

impl Index<&str> for Study {
    type Output = Figure;

    fn index(&self, name: &str) -> &Figure {
        &self.results[name]
    }
}
