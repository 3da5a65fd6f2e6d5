//! `avenant explain`.

use super::common::Common;
use super::console;
use crate::explain::{Question, explain};
use crate::report::{json, terminal};
use crate::syntax::diagnostic::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    /// A result or a definition: `pvfp`, `policy.reserve`, `ppb_vintage[3]`
    name: String,
    /// The identifier of the row; without it, rows are summed
    #[arg(long, value_name = "ID")]
    row: Option<String>,
    /// The scenario, from 1; the central one, 0, by default
    #[arg(long, value_name = "N")]
    scenario: Option<usize>,
    /// The step, from 1, which is the default; 0 is the opening
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// How many levels of formulas to show
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u8).range(0..=50))]
    depth: u8,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        let (_, projection) = self.common.prepare(&self.product)?;
        let question = Question {
            name: self.name,
            row: self.row,
            scenario: self.scenario,
            step: self.step,
            depth: self.depth.into(),
        };
        console::warn(&projection.warnings);
        let node = explain(&projection, &question)?;
        if self.common.json {
            console::print_json(&json::with_warnings(&node, &projection.warnings))
        } else {
            console::print(&terminal::explanation(&node))
        }
    }
}
