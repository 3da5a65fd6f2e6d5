//! The impact of changes on a product.

use super::diagnostic::{Diagnostic, Error};
use super::product::Product;
use super::report::ReportFile;
use super::results::Results;
use crate::product::Files;
use crate::report::json;
use crate::study::{Document, Runner, compare};
use crate::syntax::diagnostic::{self, Outcome, error};
use std::sync::Arc;

/// The changes to measure, each against the same base.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub(crate) changes: Vec<String>,
    pub(crate) by: Vec<String>,
    pub(crate) result: Option<String>,
    pub(crate) with_solvency: bool,
}

impl Changes {
    /// Each change is an amendment, a file of amendments or `NAME=VALUE`; `"a,b"` applies both.
    pub fn new(changes: impl IntoIterator<Item = impl Into<String>>) -> Changes {
        Changes { changes: changes.into_iter().map(Into::into).collect(), ..Changes::default() }
    }

    /// Also says who gains and who loses by this column.
    pub fn by(mut self, column: &str) -> Changes {
        self.by.push(column.into());
        self
    }

    /// The result that the report attributes, in place of the product's main one.
    pub fn result(self, name: &str) -> Changes {
        Changes { result: Some(name.into()), ..self }
    }

    /// Adds the figures of [`Product::solvency`].
    pub fn with_solvency(self) -> Changes {
        Changes { with_solvency: true, ..self }
    }
}

/// A base, and the impact of each change on the same scenarios.
pub struct Comparison {
    pub(crate) found: compare::Comparison,
    pub(crate) document: Document,
    pub(crate) warnings: Vec<diagnostic::Diagnostic>,
    pub(crate) files: Arc<Files>,
}

/// What one change does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Impact {
    /// The change, as it was given.
    pub name: String,
    /// The results with the change.
    pub results: Results,
    /// These less those of the base. Their errors are taken scenario by scenario.
    pub differences: Results,
}

impl Product {
    /// Runs the product as it is, and with each change.
    ///
    /// ```
    /// use avenant::{Changes, Product};
    ///
    /// let contract = Product::load("one-year")?;
    /// let impact = &contract.compare(&Changes::new(["financial_yield=5%"]))?.impacts()[0];
    /// assert!(impact.differences["closing_reserve"].value > 0.0);
    /// # Ok::<(), avenant::Error>(())
    /// ```
    pub fn compare(&self, changes: &Changes) -> Result<Comparison, Error> {
        if changes.changes.is_empty() {
            return Err(error("there is no change to compare").hint("give an amendment, or `NAME=VALUE`").into());
        }
        let parts = |change: &String| change.split(',').map(|part| part.trim().to_owned()).collect();
        let parts: Vec<Vec<String>> = changes.changes.iter().map(parts).collect();
        Ok(self.control.execute(|| {
            let runner = self.control.runner(&self.written.files, changes.with_solvency);
            let found = compare::Comparison::of_changes(&runner, (&self.written, &self.options), &parts, &changes.by)?;
            Comparison::new(found, changes, runner, self.written.files.clone())
        })?)
    }
}

impl Comparison {
    pub(crate) fn new(
        found: compare::Comparison,
        changes: &Changes,
        runner: Runner,
        files: Arc<Files>,
    ) -> Outcome<Comparison> {
        Ok(Comparison { document: found.document(changes.result.as_deref())?, found, warnings: runner.finish(), files })
    }

    /// The results without any change.
    pub fn base(&self) -> Results {
        Results::new(&self.found.base.figures)
    }

    /// One for each change, in their order.
    pub fn impacts(&self) -> Vec<Impact> {
        let public = |impact: &compare::Impact| Impact {
            name: impact.name.clone(),
            results: Results::new(&impact.summary.figures),
            differences: Results::new(&impact.differences),
        };
        self.found.impacts.iter().map(public).collect()
    }

    /// The warnings of all its runs, each once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.warnings)
    }

    /// What `avenant compare --json` prints, with the attribution, the groups and the definitions that differ.
    pub fn to_json(&self) -> String {
        json::text(&json::with_warnings(&json::comparison(&self.found), &self.warnings))
    }

    /// Writes its report.
    pub fn write_report(&self, file: &ReportFile) -> Result<(), Error> {
        file.write(&self.document, &self.warnings, &self.files)
    }
}
