//! `avenant run`.

use super::common::Common;
use super::console;
use crate::product::Detail;
use crate::report::output::Outputs;
use crate::report::{folder, json, terminal};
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
    common: Common,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        let (product, projection) = self.common.prepare(&self.product)?;
        let only = self.scenario.map(|number| projection.scenario(number)).transpose()?;
        let detail =
            Detail { by_date: self.out.is_some(), by_row: self.by_row, keep_paths: false, outputs: self.output, only };
        let run = projection.run(&detail, &mut console::progress(projection.economy.scenarios, "scenarios"))?;
        console::warn(&run.warnings);
        if let Some(out) = &self.out {
            folder::write(out, &projection, &run, Outputs::sparing(product.files.all_read()))?;
        }
        if self.common.json {
            console::print_json(&json::run(&run))
        } else {
            console::print(&terminal::run(&product.name, &projection, &run))
        }
    }
}
