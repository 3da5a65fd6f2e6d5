//! `avenant new`.

use super::console;
use crate::data::Location;
use crate::product::{Options, PRODUCT_FILE, Product};
use crate::projection::Projection;
use crate::report::output::Outputs;
use crate::syntax::diagnostic::{Outcome, error};
use crate::testing::{Coverage, Suite};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const OWN_RULES: &str = "own_rules.avn";

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to create
    folder: PathBuf,
    /// The product to start from
    #[arg(long, value_name = "PRODUCT", default_value = "one-year")]
    from: String,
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
        let model = Product::load(&self.from, Arc::default())?;
        let unwritable = |cause: std::io::Error| {
            error(format!("cannot create {shown}: {cause}")).hint("choose a place that can be written to")
        };
        let target = std::path::absolute(&self.folder).map_err(unwritable)?;
        let parent = target.parent().unwrap_or(&target);
        let draft = std::fs::create_dir_all(parent)
            .and_then(|()| tempfile::Builder::new().prefix(".avenant-").tempdir_in(parent))
            .map_err(unwritable)?;
        write(&model, draft.path())?;
        std::fs::create_dir_all(&target).map_err(unwritable)?;
        for entry in draft.path().read_dir().map_err(unwritable)?.flatten() {
            std::fs::rename(entry.path(), target.join(entry.file_name())).map_err(unwritable)?;
        }
        console::print(&format!(
            "Created {shown} from {}. Edit {PRODUCT_FILE} and {OWN_RULES}, then:\n\n  avenant run {shown}\n  avenant test {shown}\n",
            model.name
        ))
    }
}

fn write(model: &Product, folder: &Path) -> Outcome<()> {
    let (origin, mut outputs) = (model.location(), Outputs::sparing(vec![]));
    // Preparing the product and its snapshot cases reads every file that they need.
    let cases =
        model.parts.last().into_iter().flat_map(|part| part.specification.snapshots.values().flatten().cloned());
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
    outputs.commit()?;
    let mut outputs = Outputs::sparing(vec![]);
    if !folder.join(OWN_RULES).exists() {
        outputs.add_text(&folder.join(OWN_RULES), include_str!("starter.avn"))?;
    }
    let verdicts = Suite::find(&folder.display().to_string(), &Arc::default())?.run(".snap", &Coverage::default())?;
    for verdict in verdicts {
        let (location, text) = verdict.snapshot.ok_or(verdict.faults)?;
        outputs.add_text(location.path(), text)?;
    }
    Ok(outputs.commit()?)
}
