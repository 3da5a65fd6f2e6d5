//! `avenant compare`.

use super::common::Common;
use super::console;
use super::publish::{Printed, Report, sparing};
use crate::api::{Changes, Comparison};
use crate::data::Location;
use crate::product::{Files, Product};
use crate::report::{folder, json, terminal};
use crate::study::compare::{self, Side};
use crate::study::{Runner, Summary};
use crate::syntax::diagnostic::{Outcome, warning};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Arguments {
    /// The base: a product, or a folder that `run --out` wrote
    product: String,
    /// A second product or run folder, in place of --change
    #[arg(conflicts_with = "change", required_unless_present = "change")]
    other: Option<String>,
    /// A change: an amendment, a file of amendments or NAME=VALUE; A,B applies both. May be repeated
    #[arg(long, value_name = "CHANGE")]
    change: Vec<String>,
    /// Say who gains and who loses by this column; may be repeated
    #[arg(long, value_name = "COLUMN")]
    by: Vec<String>,
    /// The result to attribute; the product's main one by default
    #[arg(long, value_name = "NAME")]
    result: Option<String>,
    /// Add the figures of `avenant solvency`
    #[arg(long)]
    solvency: bool,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub fn misuse(&self) -> Option<&'static str> {
        let is_decimal_comma =
            |pair: &[&str]| pair[0].contains('=') && pair[1].starts_with(|c: char| c.is_ascii_digit());
        let parts: Vec<Vec<&str>> = self.change.iter().map(|change| change.split(',').collect()).collect();
        parts
            .iter()
            .any(|parts| parts.windows(2).any(is_decimal_comma))
            .then_some("numbers take a decimal point; a comma separates the parts of a change")
    }

    pub fn execute(self) -> Outcome<()> {
        self.report.try_paths()?;
        let changes = Changes {
            changes: self.change.clone(),
            by: self.by.clone(),
            result: self.result.clone(),
            with_solvency: self.solvency,
        };
        let Comparison { found, document, warnings, files } = match &self.other {
            Some(other) => self.against(other, &changes)?,
            None => self.common.load(&self.product)?.compare(&changes)?,
        };
        let printed = match self.common.json {
            true => Printed::Json(json::comparison(&found)),
            false => Printed::Text(terminal::document(&document, false)),
        };
        self.report.publish(&document, warnings, sparing(&files), printed)
    }

    /// Compares two products or run folders.
    fn against(&self, other: &str, changes: &Changes) -> Outcome<Comparison> {
        self.common.start_threads()?;
        let files = Arc::new(Files::default());
        let control = console::with_progress();
        control.execute(|| {
            let runner = control.runner(&files, self.solvency);
            let base = self.side(&self.product, &runner, &files)?;
            let found = compare::Comparison::of_sides(base, self.side(other, &runner, &files)?, &self.by)?;
            Comparison::new(found, changes, runner, files)
        })
    }

    fn side(&self, name: &str, runner: &Runner, files: &Arc<Files>) -> Outcome<Side> {
        let options = self.common.options();
        let location = Location::here().join(name);
        if !Summary::is_saved_in(&location) {
            return Side::run(runner, (&Product::load(name, files.clone())?, &options), !self.by.is_empty());
        }
        if self.solvency || serde_json::json!(options) != serde_json::json!({}) {
            runner.warn(warning(format!("{name} is a saved run, so the run options do not apply to it")));
        }
        for warning in folder::warnings(location.path()) {
            runner.warn(warning);
        }
        Ok(Side::saved(Summary::read(&location)?))
    }
}
