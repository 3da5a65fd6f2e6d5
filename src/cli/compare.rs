//! `avenant compare`.

use super::common::{Common, for_many_runs};
use super::publish::{Printed, Report, runner, sparing};
use crate::data::Location;
use crate::product::Product;
use crate::report::{json, terminal};
use crate::study::Summary;
use crate::study::compare::{Comparison, Side};
use crate::syntax::diagnostic::{Outcome, warning};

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
        self.common.start_threads()?;
        let (files, options, runner) = (for_many_runs(), self.common.options(), runner(self.solvency));
        let side = |name: &str| match Location::here().join(name) {
            folder if Summary::is_saved_in(&folder) => {
                if self.solvency || serde_json::json!(options) != serde_json::json!({}) {
                    runner.warn(warning(format!("{name} is a saved run, so the run options do not apply to it")));
                }
                crate::report::folder::warnings(folder.path()).into_iter().for_each(|warning| runner.warn(warning));
                Ok(Side::saved(Summary::read(&folder)?))
            }
            _ => Side::run(&runner, (&Product::load(name, files.clone())?, &options), !self.by.is_empty()),
        };
        let comparison = match &self.other {
            Some(other) => Comparison::of_sides(side(&self.product)?, side(other)?, &self.by)?,
            None => {
                let changes: Vec<Vec<String>> = self
                    .change
                    .iter()
                    .map(|change| change.split(',').map(|part| part.trim().to_owned()).collect())
                    .collect();
                Comparison::of_changes(
                    &runner,
                    (&Product::load(&self.product, files.clone())?, &options),
                    &changes,
                    &self.by,
                )?
            }
        };
        let document = comparison.document(self.result.as_deref())?;
        let printed = if self.common.json {
            Printed::Json(json::comparison(&comparison))
        } else {
            Printed::Text(terminal::document(&document, false))
        };
        self.report.publish(&document, runner.finish(), sparing(&files), printed)
    }
}
