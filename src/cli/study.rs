//! `avenant study` and `avenant solvency`.

use super::common::Common;
use super::console;
use super::publish::{Report, printed, sparing};
use crate::api::{Product, Study};
use crate::report::output::try_folder;
use crate::study::script::SOLVENCY_STUDY;
use crate::syntax::diagnostic::{Outcome, listed};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Script {
    /// A Rhai file, or a built-in study as PRODUCT/NAME.rhai
    file: String,
    /// The product that the script's `product()` stands for; the one beside it by default
    #[arg(long, value_name = "PRODUCT")]
    product: Option<String>,
    /// The folder for the data files that the study saves
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub struct Solvency {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    common: Common,
}

impl Solvency {
    pub fn execute(self) -> Outcome<()> {
        Script {
            file: SOLVENCY_STUDY.into(),
            product: Some(self.product),
            out: None,
            report: self.report,
            common: self.common,
        }
        .execute()
    }
}

impl Script {
    pub fn execute(self) -> Outcome<()> {
        self.report.try_paths()?;
        self.out.as_deref().map(try_folder).transpose()?;
        self.common.start_threads()?;
        let subject = self.product.as_ref().map(Product::load).transpose()?.map(|product| product.written);
        let Study { document, warnings, failures, files, .. } =
            Study::run(&self.file, subject, &self.common.options(), &console::with_progress())?;
        let mut outputs = sparing(&files);
        match &self.out {
            Some(folder) => {
                document.files.iter().try_for_each(|(name, text)| outputs.add_text(&folder.join(name), text))?
            }
            None if document.files.is_empty() => {}
            None => console::tell(&format!(
                "note: `--out DIR` would also write {}\n",
                listed(document.files.iter().map(|(name, _)| name), "and")
            )),
        }

        self.report.publish(&document, warnings, outputs, printed(&document, self.common.json))?;
        failures.or(())
    }
}
