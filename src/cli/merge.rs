//!  `avenant merge`.

use super::run_files::RunFiles;
use crate::api::Run;
use crate::data::Location;
use crate::run::{self, Shard};
use crate::syntax::diagnostic::{Outcome, error};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shards, or folders that hold them
    #[arg(required = true, value_name = "DIR|FILE")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    written: RunFiles,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(mut self) -> Outcome<()> {
        self.written.try_paths()?;
        let files = self.shards.iter().flat_map(|path| match Location::Disk(path.clone()) {
            folder if path.is_dir() => {
                folder.files().into_iter().filter(|file| file.has_extension(&[Shard::EXTENSION])).collect()
            }
            file => vec![file],
        });
        let shards = files.map(|file| Shard::read(&file)).collect::<Result<Vec<_>, _>>()?;
        let Some((_, first)) = shards.first() else {
            return Err(error(format!("there is no shard in {}", self.shards[0].display()))
                .hint("write some with `avenant run --shard I/N --out DIR`")
                .into());
        };
        let product = self.written.resume(&first.directory, &first.manifest)?;
        let projection = product.project()?;
        let merged = run::Run::merged(&projection, &first.detail.clone(), shards)?;
        self.written.publish(&Run::new(&product, projection, merged), None, self.json)
    }
}
