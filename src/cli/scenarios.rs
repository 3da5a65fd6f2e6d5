//! `avenant scenarios`.

use super::common::Common;
use super::publish::{Printed, Report, printed, sparing};
use crate::book::scenario_set;
use crate::data::Location;
use crate::economy::{Economy, Generator, RateModel};
use crate::product::Files;
use crate::projection::Manifest;
use crate::report::output::{try_file, try_folder};
use crate::report::scenario_files::Columns;
use crate::study::Document;
use crate::study::scenarios::{IndexQuote, calibration, describe_paths, describe_tests, verdicts};
use crate::study::sweep::number;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, counted};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a product's scenarios to a file
    #[command(visible_alias = "export")]
    Generate {
        /// The product whose economy is drawn
        product: String,
        #[command(flatten)]
        export: Export,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        common: Common,
    },
    /// Read an outside set and say what it holds and whether it is a martingale; with --out, write it in Avenant's layout
    Import {
        /// The YAML description of the set, or a set that Avenant wrote
        set: String,
        #[command(flatten)]
        export: Export,
        #[command(flatten)]
        report: Report,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Run the martingale and market-consistency tests; the exit status is 1 if one fails
    Test {
        /// The product whose economy is tested, or on whose dates --scenario-file is
        product: String,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        common: Common,
    },
    /// Fit Hull-White to swaption volatilities, on a product's curve
    Calibrate {
        /// The product whose curve is used
        product: String,
        /// A table of `expiry`, `tenor` and normal `volatility`, at the money
        #[arg(long, value_name = "FILE")]
        swaptions: String,
        /// Keep this speed of mean reversion, and fit the volatility alone
        #[arg(long, value_name = "RATE", value_parser = speed)]
        mean_reversion: Option<f64>,
        /// Also fit an index to one option: its name, the expiry in years and the implied volatility
        #[arg(long, value_name = "INDEX,YEARS,VOLATILITY", value_parser = index_quote)]
        option: Vec<IndexQuote>,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
pub struct Export {
    /// The file to write; for the wide layout, the folder
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// long: one table, a row for each scenario and date. wide: a table for each series, a row for each scenario
    #[arg(long, value_enum, default_value = "long")]
    layout: Layout,
    /// The longest maturity of the zero-coupon prices, in years
    #[arg(long, value_name = "YEARS", default_value_t = 30, value_parser = clap::value_parser!(u8).range(1..=150))]
    maturities: u8,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Layout {
    Long,
    Wide,
}

fn speed(text: &str) -> Result<f64, String> {
    number(text).filter(|speed| (0.0..=2.0).contains(speed)).ok_or("write a speed from 0 to 2, such as 5%".into())
}

fn index_quote(text: &str) -> Result<IndexQuote, String> {
    let parts: Vec<&str> = text.split(',').collect();
    let quote = if let [name, expiry, implied] = parts[..] {
        number(expiry).zip(number(implied)).map(|(expiry, implied)| (name.to_owned(), expiry, implied))
    } else {
        None
    };
    quote
        .filter(|(_, expiry, implied)| (0.01..=100.0).contains(expiry) && (0.0..=1.5).contains(implied))
        .ok_or("write, for example, equity_index,10,18%".into())
}

impl Export {
    fn try_path(&self) -> Result<(), Diagnostic> {
        self.out.as_deref().map_or(Ok(()), if self.layout == Layout::Wide { try_folder } else { try_file })
    }
}

impl Command {
    fn try_paths(&self) -> Result<(), Diagnostic> {
        match self {
            Command::Generate { export, report, .. } | Command::Import { export, report, .. } => {
                export.try_path().and_then(|()| report.try_paths())
            }
            Command::Test { report, .. } | Command::Calibrate { report, .. } => report.try_paths(),
        }
    }

    pub fn execute(self) -> Outcome<()> {
        self.try_paths()?;
        match self {
            Command::Generate { product, export, report, common } => {
                publish_of(&product, Some(&export), &report, &common).map(drop)
            }
            Command::Test { product, report, common } => {
                if publish_of(&product, None, &report, &common)? {
                    Ok(())
                } else {
                    Err(Faults::default())
                }
            }
            Command::Import { set: name, export, report, json } => {
                let files = Arc::new(Files::default());
                let mut warnings = Faults::default();
                let set = scenario_set::read(&files, &Location::here().join(&name), &mut vec![], &mut warnings)?;
                let curve = set.curve.clone();
                let steps = set.steps;
                let steps_per_year = set.steps_per_year;
                let generator = Generator {
                    curve,
                    rates: RateModel::FIXED,
                    indices: vec![],
                    correlations: vec![vec![1.0]],
                    steps,
                    steps_per_year,
                    seed: 0,
                    antithetic: false,
                };
                let economy = Economy { generator, scenarios: set.scenarios, stored: Some(set), draws: vec![] };
                Set { name: &name, economy: &economy, manifest: None, files: &files, warnings: &warnings.0 }
                    .publish(Some(&export), &report, json)
                    .map(drop)
            }
            Command::Calibrate { product, swaptions, mean_reversion, option, report, common } => {
                let product = common.load(&product)?;
                let projection = product.project()?;
                let sheet = projection.files.sheet(&Location::here().join(&swaptions), None)?;
                let (mut document, doubts) = calibration(&projection.economy, &sheet, mean_reversion, &option)?;
                document.manifests.push((product.name().into(), projection.manifest));
                let warnings = projection.warnings.into_iter().chain(doubts).collect();
                report.publish(&document, warnings, sparing(&projection.files), printed(&document, common.json))
            }
        }
    }
}

struct Set<'a> {
    name: &'a str,
    economy: &'a Economy,
    manifest: Option<&'a Manifest>,
    files: &'a Files,
    warnings: &'a [Diagnostic],
}

impl Set<'_> {
    /// Tests the set, describes it and writes it if asked; gives the verdict.
    fn publish(&self, export: Option<&Export>, report: &Report, as_json: bool) -> Outcome<bool> {
        let (economy, verdicts) = (self.economy, verdicts(self.economy)?);
        let extent = format!(
            "{} of {}: {}",
            counted(economy.scenarios, "scenario"),
            counted(economy.generator.steps, "step"),
            economy.series_names().join(", ")
        );
        let mut document = Document::titled(
            format!("Scenarios of {}", economy.stored.as_ref().map_or(self.name, |set| &set.name)),
            extent,
        );
        describe_tests(&mut document, &verdicts);
        if !report.files.is_empty() {
            describe_paths(&mut document, economy);
        }
        document.manifests.extend(self.manifest.map(|manifest| (self.name.to_owned(), manifest.clone())));
        let mut outputs = sparing(self.files);
        if let Some((export, out)) = export.and_then(|export| Some((export, export.out.as_ref()?))) {
            let columns = Columns::new(economy, export.maturities.into());
            if export.layout == Layout::Wide {
                columns.write_wide(out, &mut outputs)
            } else {
                columns.write_long(out, &mut outputs)
            }?;
        }
        let passes = verdicts.iter().all(|verdict| verdict.passes());
        let mut printed = printed(&document, as_json);
        if let Printed::Json(value) = &mut printed {
            value["passed"] = passes.into();
        }
        report.publish(&document, self.warnings.to_vec(), outputs, printed).map(|()| passes)
    }
}

/// Publishes the scenarios of a product, and says whether they pass their tests.
fn publish_of(product: &str, export: Option<&Export>, report: &Report, common: &Common) -> Outcome<bool> {
    let product = common.load(product)?;
    let projection = product.project()?;
    let economy = &projection.economy;
    let manifest = Some(&projection.manifest);
    Set { name: product.name(), economy, manifest, files: &projection.files, warnings: &projection.warnings }.publish(
        export,
        report,
        common.json,
    )
}
