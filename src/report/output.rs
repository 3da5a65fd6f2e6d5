//! Writes files whole or not at all.

use crate::data::Location;
use crate::syntax::diagnostic::{Diagnostic, error};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::NamedTempFile;

/// Files that are written under temporary names, and take their own only when all of them are complete.
pub struct Outputs {
    inputs: Vec<Location>,
    staged: Vec<(NamedTempFile, PathBuf)>,
    obsolete: Vec<PathBuf>,
}

/// Every temporary name that has been given out. Its lock is held while files take their own names.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

fn temporary() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the files that are being written, and ends the process with the status that a shell gives to a signal.
pub fn abandon(signal: i32) -> ! {
    let paths = temporary();
    for path in paths.iter() {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(128 + signal)
}

fn unwritable(path: &Path, cause: &io::Error) -> Diagnostic {
    error(format!("cannot write {}: {cause}", path.display()))
        .hint("choose a place that can be written to, and that has room")
}

/// Refuses, before any work is done, a file that could not be written. It leaves no trace.
pub fn try_file(path: &Path) -> Result<(), Diagnostic> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let tried = match target.metadata() {
        Ok(existing) if !existing.is_file() => Err(io::Error::other("it is not a plain file")),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        _ => try_writing_in(target.parent().unwrap_or(&target)),
    };
    tried.map_err(|cause| unwritable(path, &cause))
}

/// As `try_file`, for a folder that files will be written into.
pub fn try_folder(path: &Path) -> Result<(), Diagnostic> {
    try_writing_in(path).map_err(|cause| unwritable(path, &cause))
}

/// A folder that is missing will be made in the nearest one that is not.
fn try_writing_in(folder: &Path) -> io::Result<()> {
    let is_missing = |path: &Path| path.symlink_metadata().is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound);
    let nearest = folder.ancestors().find(|path| !is_missing(path)).unwrap_or(Path::new("."));
    tempfile::tempfile_in(nearest)?.write_all(b"\n")
}

impl Outputs {
    /// None of the `inputs` will be replaced.
    pub fn sparing(inputs: Vec<Location>) -> Outputs {
        Outputs { inputs, staged: vec![], obsolete: vec![] }
    }

    pub fn add(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        if self.inputs.iter().any(|input| input.is_same(&Location::Disk(path.to_owned()))) {
            return Err(error(format!("{} is an input, and would be replaced", path.display()))
                .hint("write the output somewhere else"));
        }
        // A link is followed, so that it stays a link.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let stage = || {
            let existing = target.metadata().ok();
            if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
                return Err(io::Error::other("it is not a plain file"));
            }
            std::fs::create_dir_all(folder)?;
            let create = |path: &Path| {
                let mut names = temporary();
                std::fs::OpenOptions::new().write(true).create_new(true).open(path).inspect(|_| names.push(path.into()))
            };
            let mut file = tempfile::Builder::new().prefix(".avenant-").make_in(folder, create)?;
            existing.map(|existing| file.as_file().set_permissions(existing.permissions())).transpose()?;
            let mut buffered = BufWriter::new(file.as_file_mut());
            write(&mut buffered)?;
            buffered.flush()?;
            drop(buffered);
            Ok(file)
        };
        self.staged.push((stage().map_err(|cause| unwritable(path, &cause))?, target));
        Ok(())
    }

    pub fn add_text(&mut self, path: &Path, text: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
        self.add(path, |file| file.write_all(text.as_ref()))
    }

    /// Removes a file once the others are written, unless it is an input.
    pub fn remove(&mut self, path: &Path) {
        if !self.inputs.iter().any(|input| input.is_same(&Location::Disk(path.to_owned()))) {
            self.obsolete.push(path.to_owned());
        }
    }

    pub fn commit(self) -> Result<(), Diagnostic> {
        let _uninterrupted = temporary();
        for (file, path) in self.staged {
            file.persist(&path).map_err(|fault| unwritable(&path, &fault.error))?;
        }
        for path in &self.obsolete {
            _ = std::fs::remove_file(path);
        }
        Ok(())
    }
}

/// A number with all the digits that it takes to read it back; blank if it has no value.
pub fn csv_number(value: f64) -> String {
    match value + 0.0 {
        value if !value.is_finite() => String::new(),
        value if value == 0.0 || (1e-5..1e16).contains(&value.abs()) => value.to_string(),
        value => format!("{value:e}"),
    }
}

pub fn write_csv(
    file: &mut (dyn Write + Send),
    headings: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(file);
    std::iter::once(headings).chain(rows).try_for_each(|row| writer.write_record(row))?;
    writer.flush()
}
