//! `avenant run`.

use super::common::Common;
use super::console;
use super::publish::Report;
use crate::product::Detail;
use crate::report::output::Outputs;
use crate::report::{folder, json, terminal};
use crate::study::Summary;
use crate::syntax::diagnostic::Outcome;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    /// Write the results, by date and by scenario, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write them by row too
    #[arg(long, requires = "out")]
    by_row: bool,
    /// Also write this value; with --by-row, for each row and date. May be repeated
    #[arg(long, value_name = "NAME", requires = "out", value_delimiter = ',')]
    output: Vec<String>,
    /// Run this one scenario, exactly as it is in the whole run
    #[arg(long, value_name = "N")]
    scenario: Option<usize>,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        let (product, projection) = self.common.prepare(&self.product)?;
        let only = self.scenario.map(|number| projection.scenario(number)).transpose()?;
        let has_report = !self.report.paths.is_empty();
        let detail = Detail {
            by_date: self.out.is_some() || has_report,
            by_row: self.by_row,
            keep_paths: has_report,
            outputs: self.output,
            only,
        };
        let run = projection.run(&detail, &mut console::progress(Some(projection.economy.scenarios), "scenarios"))?;
        console::warn(&run.warnings);
        let (printed, warnings) = (json::run(&run), run.warnings.clone());
        let summary = Summary::new(&product, &projection, run);
        let mut outputs = Outputs::sparing(product.files.all_read());
        if has_report {
            self.report.add(&summary.document(product.description()), &warnings, &mut outputs)?;
        }
        match self.out.as_ref().zip(summary.run.as_ref()) {
            Some((out, run)) => folder::write(out, &projection, &summary, run, outputs)?,
            None => outputs.commit()?,
        }
        if self.common.json {
            console::print_json(&printed)
        } else {
            console::print(&terminal::run(&summary, &projection))
        }
    }
}
