//! `avenant run`.

use super::common::Common;
use super::run_files::RunFiles;
use super::{console, profile, publish};
use crate::api::{Detail, Product};
use crate::data::Location;
use crate::run::{self, Shard, Share};
use crate::syntax::diagnostic::{Outcome, error};
use clap::builder::RangedU64ValueParser;
use std::path::Path;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    #[command(flatten)]
    written: RunFiles,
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
    #[arg(long, value_name = "I/N", value_parser = Share::parse, requires = "out", conflicts_with_all = ["scenario", "profile", "files", "format", "json"])]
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

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        self.written.try_paths()?;
        let wanted = run::Detail {
            by_date: self.written.need_dates(),
            by_row: self.by_row,
            // A merge may be asked for a report.
            keep_paths: self.written.has_report() || self.shard.is_some(),
            outputs: self.output,
            only: None,
        };
        let started = profile::clock();
        let product = self.common.load(&self.product)?;
        if let Some((share, out)) = self.shard.zip(self.written.out.as_ref()) {
            return write_shard(&product, &wanted, share, out);
        }
        let detail = Detail { wanted, scenario: self.scenario };
        if !self.profile {
            return self.written.publish(&product.run_with(&detail)?, None, self.common.json);
        }
        let projection = product.project()?;
        let loading = profile::clock() - started;
        let mut run = product.run_projection(projection, &detail)?;
        let times = profile::measure(&mut run.projection, &run.found.detail, loading, self.repeat)?;
        self.written.publish(&run, Some(times), self.common.json)
    }
}

fn write_shard(product: &Product, detail: &run::Detail, share: Share, out: &Path) -> Outcome<()> {
    let projection = product.project()?;
    console::warn(&projection.warnings);
    let path = out.join(format!("{}-of-{}.{}", share.number, share.count, Shard::EXTENSION));
    if let Ok((name, earlier)) = Shard::read(&Location::Disk(path.clone())) {
        let other_share = (earlier.share != share).then(|| format!("it is shard {}", earlier.share));
        return match earlier.mismatch(&projection.manifest, detail).or(other_share) {
            None => console::print(&format!("Shard {share} is done already: {name}\n")),
            Some(cause) => Err(error(format!("{name} is from another run: {cause}"))
                .hint("choose another folder, or empty this one")
                .into()),
        };
    }
    let mut progress = product.control.scenario_counter(projection.economy.scenarios.div_ceil(share.count));
    let shard = product.control.execute(|| Shard::new(&projection, detail, share, &mut progress))?;
    let mut outputs = publish::sparing(&projection.files);
    outputs.add_text(&path, shard.to_bytes()?)?;
    outputs.commit()?;
    console::print(&format!("Shard {share} is done: {}\n", path.display()))
}
