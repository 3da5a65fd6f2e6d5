//! What `run`, `rerun` and `merge` write and print.

use super::console;
use super::profile::Times;
use super::publish::{self, Report};
use crate::api::{Product, Run};
use crate::projection::Manifest;
use crate::report::output::try_folder;
use crate::report::tables::Format;
use crate::report::{folder, json, terminal};
use crate::syntax::diagnostic::Outcome;
use std::path::PathBuf;
use std::sync::Arc;

/// The files that a run is written to.
#[derive(clap::Args)]
pub struct RunFiles {
    /// Write the results, by date and by scenario, into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The format of its tables
    #[arg(long, value_enum, default_value_t, requires = "out")]
    format: Format,
    #[command(flatten)]
    report: Report,
}

impl RunFiles {
    pub fn try_paths(&self) -> Outcome<()> {
        self.out.as_deref().map(try_folder).transpose()?;
        Ok(self.report.try_paths()?)
    }

    pub fn has_report(&self) -> bool {
        !self.report.files.is_empty()
    }

    pub fn need_dates(&self) -> bool {
        self.out.is_some() || self.has_report()
    }

    /// The product of an earlier run. The command moves to the directory of that run, if it is still there, since the
    /// paths of a manifest start from it.
    pub fn resume(&mut self, directory: &str, manifest: &Manifest) -> Outcome<Product> {
        for path in self.out.iter_mut().chain(self.report.files.iter_mut().map(|file| &mut file.path)) {
            *path = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
        }
        _ = std::env::set_current_dir(directory);
        let product = Product::load_from(&manifest.product, Arc::default(), manifest.options.clone())?;
        Ok(product.control(console::with_progress()))
    }

    pub fn publish(&self, run: &Run, times: Option<Times>, as_json: bool) -> Outcome<()> {
        console::warn(&run.found.warnings);
        let summary = run.summary();
        let mut outputs = publish::sparing(&run.projection.files);
        if self.has_report() {
            self.report.add(&run.document(), &run.found.warnings, &mut outputs)?;
        }
        match &self.out {
            Some(out) => folder::write(out, self.format, &run.projection, &summary, &run.found, outputs)?,
            None => outputs.commit()?,
        }
        if !as_json {
            let times = times.map(|times| times.text()).unwrap_or_default();
            return console::print(&[terminal::run(&summary, &run.projection), times].concat());
        }
        let mut printed = json::run(&run.found);
        if let Some(times) = times {
            printed["profile"] = serde_json::json!(times);
        }
        console::print_json(&printed)
    }
}
