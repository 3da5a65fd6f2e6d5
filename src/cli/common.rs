//! The options of every command that runs a product.

use super::console;
use crate::api::Product;
use crate::engine::Tuning;
use crate::product::Options;

use crate::syntax::diagnostic::{Outcome, error};
use clap::Args;
use clap::builder::RangedU64ValueParser;
use std::sync::Arc;

#[derive(Args)]
#[command(next_help_heading = "Run options")]
pub struct Common {
    /// Apply an amendment, by name or by file; may be repeated
    #[arg(long, value_name = "AMENDMENT", value_delimiter = ',')]
    with: Vec<String>,
    /// Give a parameter a value, in the parameter's unit; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Replace one data file (NAME=FILE), or each that has a namesake in a folder; may be repeated
    #[arg(long, value_name = "NAME=FILE|DIR")]
    data: Vec<String>,
    /// The opening curve: an EIOPA workbook, or a table of `maturity` and `rate`
    #[arg(long, value_name = "FILE")]
    curve: Option<String>,
    /// Read EIOPA's rates with the volatility adjustment
    #[arg(long)]
    volatility_adjustment: bool,
    /// The number of scenarios; 0 runs the central path alone
    #[arg(long, value_name = "N")]
    scenarios: Option<usize>,
    /// Run on a stored set of scenarios: a file that `avenant scenarios` wrote, or the YAML description of a set
    #[arg(long, value_name = "FILE")]
    scenario_file: Option<String>,
    /// The seed of the scenarios
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Apply the law of this date, and not that of the valuation date
    #[arg(long, value_name = "YYYY-MM-DD")]
    law_date: Option<String>,
    /// Compute only this result, without outputs or warnings; may be repeated
    #[arg(long, value_name = "RESULT", value_delimiter = ',')]
    only: Vec<String>,
    /// The number of threads; one for each core by default. Results do not depend on it
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: Option<usize>,
    /// The number of lanes computed together. Results do not depend on it
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=4096))]
    block_size: Option<usize>,
    /// Use only the SIMD instructions that every processor has. Results do not depend on it
    #[arg(long, hide = true)]
    no_simd: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

impl Common {
    pub fn options(&self) -> Options {
        Options {
            with: self.with.clone(),
            set: self.set.iter().cloned().collect(),
            data: self.data.clone(),
            curve: self.curve.clone(),
            volatility_adjustment: self.volatility_adjustment,
            scenarios: self.scenarios,
            seed: self.seed,
            only: self.only.clone(),
            scenario_file: self.scenario_file.clone(),
            law_date: self.law_date.clone(),
            tuning: Tuning { block_size: self.block_size, without_simd: self.no_simd, ..Tuning::default() },
            ..Options::default()
        }
    }

    pub fn start_threads(&self) -> Outcome<()> {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        Ok(pool.map_err(|cause| error(format!("cannot start {threads} threads: {cause}")).hint("ask for fewer"))?)
    }

    /// The product, with these options.
    pub fn load(&self, product: &str) -> Outcome<Product> {
        self.start_threads()?;
        Ok(Product::load_from(product, Arc::default(), self.options())?.control(console::with_progress()))
    }
}
