//! `avenant run`.

use super::common::Common;
use super::publish::{self, Report};
use super::{console, profile, shards};
use crate::product::Product;
use crate::projection::Projection;
use crate::report::output::try_folder;
use crate::report::tables::Format;
use crate::report::{folder, json, terminal};
use crate::run::{Detail, Run, Share};
use crate::study::Summary;
use crate::syntax::diagnostic::Outcome;
use clap::builder::RangedU64ValueParser;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    #[command(flatten)]
    written: Written,
    /// Write the results by row too
    #[arg(long, requires = "out")]
    by_row: bool,
    /// Also write this value; with --by-row, for each row and date. May be repeated
    #[arg(long, value_name = "NAME", requires = "out", value_delimiter = ',')]
    output: Vec<String>,
    /// Run this one scenario, exactly as it is in the whole run
    #[arg(long, value_name = "N")]
    scenario: Option<usize>,
    /// Run one part of N into the --out folder, unless it is there already; `avenant merge` joins the parts
    #[arg(long, value_name = "I/N", value_parser = Share::parse, requires = "out", conflicts_with_all = ["scenario", "profile", "paths", "format", "json"])]
    shard: Option<Share>,
    /// Show where the time goes, by definition
    #[arg(long)]
    profile: bool,
    /// With --profile, time this many runs and show the median
    #[arg(long, value_name = "N", requires = "profile", default_value = "1", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1000))]
    repeat: usize,
    #[command(flatten)]
    common: Common,
}

/// The files that a run is written to.
#[derive(clap::Args)]
pub struct Written {
    /// Write the results, by date and by scenario, into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The format of its tables
    #[arg(long, value_enum, default_value_t, requires = "out")]
    format: Format,
    #[command(flatten)]
    pub report: Report,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        self.written.try_paths()?;
        let started = profile::clock();
        let (product, mut projection) = self.common.prepare(&self.product)?;
        let loading = profile::clock() - started;
        let detail = Detail {
            by_date: self.written.out.is_some() || !self.written.report.paths.is_empty(),
            by_row: self.by_row,
            // A merge may be asked for a report.
            keep_paths: !self.written.report.paths.is_empty() || self.shard.is_some(),
            outputs: self.output,
            only: self.scenario.map(|number| projection.scenario(number)).transpose()?,
        };
        if let Some((share, out)) = self.shard.zip(self.written.out.as_ref()) {
            return shards::run(&product, &projection, &detail, share, out);
        }
        let run =
            Run::new(&projection, &detail, &mut console::progress(Some(projection.economy.scenarios), "scenarios"))?;
        let times =
            self.profile.then(|| profile::measure(&mut projection, &detail, loading, self.repeat)).transpose()?;
        self.written.publish(&product, &projection, run, times, self.common.json)
    }
}

impl Written {
    pub fn try_paths(&self) -> Outcome<()> {
        self.out.as_deref().map(try_folder).transpose()?;
        Ok(self.report.try_paths()?)
    }

    pub fn publish(
        &self,
        product: &Product,
        projection: &Projection,
        run: Run,
        times: Option<profile::Times>,
        as_json: bool,
    ) -> Outcome<()> {
        console::warn(&run.warnings);
        let (mut printed, warnings) = (json::run(&run), run.warnings.clone());
        let summary = Summary::new(product, projection, run);
        let mut outputs = publish::sparing(&product.files);
        if !self.report.paths.is_empty() {
            self.report.add(&summary.document(product.description()), &warnings, &mut outputs)?;
        }
        match self.out.as_ref().zip(summary.run.as_ref()) {
            Some((out, run)) => folder::write(out, self.format, projection, &summary, run, outputs)?,
            None => outputs.commit()?,
        }
        if as_json {
            times.iter().for_each(|times| printed["profile"] = serde_json::json!(times));
            return console::print_json(&printed);
        }
        console::print(
            &[terminal::run(&summary, projection), times.map(|times| times.text()).unwrap_or_default()].concat(),
        )
    }
}
