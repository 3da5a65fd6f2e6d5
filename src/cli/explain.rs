//! `avenant explain`.

use super::common::Common;
use super::console;
use crate::explain::Question;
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
        let Arguments { product, name, row, scenario, step, depth, common } = self;
        let explanation =
            common.load(&product)?.explain(&Question { name, row, scenario, step, depth: depth.into() })?;
        console::warn(&explanation.warnings);
        console::print(&if common.json { explanation.to_json() } else { explanation.to_string() })
    }
}
