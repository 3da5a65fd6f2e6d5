//! `avenant doc`.

use super::common::Common;
use super::console;
use super::publish::sparing;
use crate::report::output::try_file;
use crate::report::{html, json};
use crate::study::outline::outline;
use crate::syntax::diagnostic::Outcome;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    /// The page to write. Without it, the page is printed; on a terminal, it is written to PRODUCT.html if that is free
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        self.out.as_deref().map(try_file).transpose()?;
        let product = self.common.load(&self.product)?;
        let projection = product.project()?;
        console::warn(&projection.warnings);
        let outline = json::with_warnings(&outline(&product.written, &projection)?, &projection.warnings);
        let page = if self.common.json { json::text(&outline) } else { html::product(&outline)? };
        let usual = Some(PathBuf::from(format!("{}.html", product.name())))
            .filter(|path| std::io::stdout().is_terminal() && !path.exists() && !self.common.json);
        let Some(path) = self.out.or(usual) else { return console::print(&page) };
        let mut outputs = sparing(&projection.files);
        outputs.add_text(&path, page)?;
        outputs.commit()?;
        console::print(&format!("wrote {}\n", path.display()))
    }
}
