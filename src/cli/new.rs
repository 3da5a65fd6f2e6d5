//! `avenant new`.

use super::console;
use crate::data::Location;
use crate::product::{Options, PRODUCT_FILE, Product};
use crate::projection::Projection;
use crate::report::output::Outputs;
use crate::study::Scripts;
use crate::syntax::diagnostic::{Outcome, error};
use crate::testing::{Coverage, Suite};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const OWN_RULES: &str = "own_rules.avn";
const CONTRACT: &str = "contract.avn";
const SMALLEST_CONTRACT: [(&str, &str); 3] = [
    (PRODUCT_FILE, include_str!("starter/product.yaml")),
    (CONTRACT, include_str!("starter/contract.avn")),
    ("policies.csv", include_str!("starter/policies.csv")),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to create
    folder: PathBuf,
    /// A product to copy; without it, the smallest working contract
    #[arg(long, value_name = "PRODUCT")]
    from: Option<String>,
}

impl Arguments {
    /// The product is made in a hidden folder and tested there, so that it appears whole and working or not at all.
    pub fn execute(self) -> Outcome<()> {
        let shown = self.folder.display();
        let is_free = self.folder.symlink_metadata().is_err()
            || self.folder.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        if !is_free {
            return Err(error(format!("{shown} already exists, and is not an empty folder"))
                .hint("choose a new name; nothing is ever overwritten")
                .into());
        }
        let model = self.from.as_ref().map(|name| Product::load(name, Arc::default())).transpose()?;
        let unwritable = |cause: std::io::Error| {
            error(format!("cannot create {shown}: {cause}")).hint("choose a place that can be written to")
        };
        let target = std::path::absolute(&self.folder).map_err(unwritable)?;
        let parent = target.parent().unwrap_or(&target);
        let draft = std::fs::create_dir_all(parent)
            .and_then(|()| tempfile::Builder::new().prefix(".avenant-").tempdir_in(parent))
            .map_err(unwritable)?;
        let mut outputs = Outputs::sparing(vec![]);
        match &model {
            Some(model) => copy(model, draft.path(), &mut outputs)?,
            None => SMALLEST_CONTRACT
                .iter()
                .try_for_each(|(name, text)| outputs.add_text(&draft.path().join(name), text))?,
        }
        outputs.commit()?;
        write_snapshots(draft.path())?;
        std::fs::create_dir_all(&target).map_err(unwritable)?;
        for entry in draft.path().read_dir().map_err(unwritable)?.flatten() {
            std::fs::rename(entry.path(), target.join(entry.file_name())).map_err(unwritable)?;
        }
        let (origin, rules) =
            model.map_or((String::new(), CONTRACT), |model| (format!(" from {}", model.name), OWN_RULES));
        console::print(&format!(
            "Created {shown}{origin}. Edit {PRODUCT_FILE} and {rules}, then:\n\n  avenant run {shown}\n  avenant test {shown}\n",
        ))
    }
}

fn copy(model: &Product, folder: &Path, outputs: &mut Outputs) -> Outcome<()> {
    let origin = model.location();
    // Preparing the product and its snapshot cases reads every file that they need.
    let cases =
        model.parts.last().into_iter().flat_map(|part| part.specification.snapshots.cases().into_values().flatten());
    for options in cases.chain([Options::default()]) {
        Projection::new(model, &Options { folder: Some(origin.folder()), ..options })?;
    }
    let studies = origin.folder().files().into_iter().filter(|file| file.has_extension(&["rhai"]));
    let mut is_self_contained = true;
    for file in model.files.all_read().into_iter().chain(studies) {
        let inside = file
            .path()
            .strip_prefix(origin.folder().path())
            .ok()
            .filter(|path| path.is_relative() && !path.starts_with(".."));
        match inside.filter(|_| std::mem::discriminant(&file) == std::mem::discriminant(&origin)) {
            Some(path) => outputs.add_text(
                &folder.join(if file == origin { Path::new(PRODUCT_FILE) } else { path }),
                file.read()?.bytes,
            )?,
            None => is_self_contained &= matches!(file, Location::BuiltIn(_)),
        }
    }
    if !is_self_contained {
        let fault = error(format!("{origin} reads files outside its folder, so a copy of it would not run"));
        return Err(fault.hint(format!("write a {PRODUCT_FILE} that says `extends: {origin}`")).into());
    }
    if !origin.folder().join(OWN_RULES).is_file() {
        outputs.add_text(&folder.join(OWN_RULES), include_str!("starter.avn"))?;
    }
    Ok(())
}

fn write_snapshots(folder: &Path) -> Outcome<()> {
    let mut outputs = Outputs::sparing(vec![]);
    let verdicts =
        Suite::find(&folder.display().to_string(), &Arc::default())?.run(".snap", &Coverage::default(), &Scripts)?;
    for verdict in verdicts {
        let (location, text) = verdict.snapshot.ok_or(verdict.faults)?;
        outputs.add_text(location.path(), text)?;
    }
    Ok(outputs.commit()?)
}
