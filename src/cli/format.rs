//! `avenant fmt`.

use super::console;
use crate::data::Location;
use crate::report::output::Outputs;
use crate::syntax::diagnostic::{Faults, Outcome, error};
use crate::syntax::format::format;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Rule files, or folders that are searched for them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    check: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        let files = self.paths.iter().flat_map(|path| match Location::Disk(path.clone()) {
            folder if path.is_dir() => {
                folder.files_below().into_iter().filter(|file| file.has_extension(&["avn"])).collect()
            }
            file => vec![file],
        });
        let mut outputs = Outputs::sparing(vec![]);
        let mut faults = Faults::default();
        let mut text = String::new();
        for location in files {
            match faults.keep(reformatted(&location)).flatten() {
                Some(_) if self.check => {
                    faults.push(error(format!("{location} is not formatted")).hint("run `avenant fmt`"))
                }
                Some(formatted) => {
                    outputs.add_text(location.path(), formatted)?;
                    text += &format!("formatted {location}\n");
                }
                None => {}
            }
        }
        outputs.commit()?;
        console::print(&text)?;
        faults.or(())
    }
}

/// The formatted text, if it differs. Windows line ends are kept.
fn reformatted(location: &Location) -> Outcome<Option<String>> {
    let file = location.read()?;
    let source = file.source()?;
    let has_returns = file.decoded()?.0.contains("\r\n");
    let formatted = Some(format(&source)?).filter(|formatted| *formatted != source.text);
    Ok(formatted.map(|formatted| if has_returns { formatted.replace('\n', "\r\n") } else { formatted }))
}
