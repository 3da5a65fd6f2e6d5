//! `avenant run --shard` and `avenant merge`.

use super::run::Written;
use super::{console, publish, rerun};
use crate::data::Location;
use crate::product::Product;
use crate::projection::Projection;
use crate::run::{Detail, Run, Shard, Share};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use std::path::{Path, PathBuf};

const EXTENSION: &str = "shard";

#[derive(clap::Args)]
pub struct Merge {
    /// The shards, or folders that hold them
    #[arg(required = true, value_name = "DIR|FILE")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    written: Written,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn read(location: &Location) -> Result<(String, Shard), Diagnostic> {
    let name = location.to_string();
    Shard::from_bytes(&name, &location.read()?.bytes).map(|shard| (name, shard))
}

pub fn run(product: &Product, projection: &Projection, detail: &Detail, share: Share, out: &Path) -> Outcome<()> {
    console::warn(&projection.warnings);
    let path = out.join(format!("{}-of-{}.{EXTENSION}", share.number, share.count));
    if let Ok((name, earlier)) = read(&Location::Disk(path.clone())) {
        let other_share = (earlier.share != share).then(|| format!("it is shard {}", earlier.share));
        return match earlier.mismatch(&projection.manifest, detail).or(other_share) {
            None => console::print(&format!("Shard {share} is done already: {name}\n")),
            Some(cause) => Err(error(format!("{name} is from another run: {cause}"))
                .hint("choose another folder, or empty this one")
                .into()),
        };
    }
    let mut progress = console::progress(Some(projection.economy.scenarios.div_ceil(share.count)), "scenarios");
    let mut outputs = publish::sparing(&product.files);
    outputs.add_text(&path, Shard::new(projection, detail, share, &mut progress)?.to_bytes()?)?;
    outputs.commit()?;
    console::print(&format!("Shard {share} is done: {}\n", path.display()))
}

impl Merge {
    pub fn execute(mut self) -> Outcome<()> {
        self.written.try_paths()?;
        let files = self.shards.iter().flat_map(|path| match Location::Disk(path.clone()) {
            folder if path.is_dir() => {
                folder.files().into_iter().filter(|file| file.has_extension(&[EXTENSION])).collect()
            }
            file => vec![file],
        });
        let shards = files.map(|file| read(&file)).collect::<Result<Vec<_>, _>>()?;
        let Some((_, first)) = shards.first() else {
            return Err(error(format!("there is no shard in {}", self.shards[0].display()))
                .hint("write some with `avenant run --shard I/N --out DIR`")
                .into());
        };
        rerun::enter(&first.directory, &mut self.written);
        let (product, projection) = rerun::restore(&first.manifest)?;
        let run = Run::merged(&projection, &first.detail.clone(), shards)?;
        self.written.publish(&product, &projection, run, None, self.json)
    }
}
