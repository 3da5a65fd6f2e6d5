//! Files, on disk or built into the binary, and their text.

use super::shipped;
use super::table::{HeldTable, shared};
use crate::syntax::diagnostic::{Diagnostic, error};
use crate::syntax::source::Source;
use include_dir::{Dir, include_dir};
use sha2::{Digest, Sha256};
use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

static RULES: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");
static PRODUCTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/products");
static TABLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/tables");

const BUILT_IN_PREFIX: &str = "builtin:";
const LARGEST_FILE: u64 = 2 << 30;
const LARGEST_SOURCE: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Deserialize, serde::Serialize)]
pub enum Location {
    Disk(PathBuf),
    /// A path from the root of the project, such as `tables/th_tf_00_02.csv`.
    BuiltIn(String),
    /// A text that a study has made, by name.
    Memory(String, #[serde(with = "shared")] Arc<str>),
    /// A table that a program gives in place of a file. It has cells, and no bytes.
    Table(HeldTable),
}

pub struct File {
    pub location: Location,
    pub bytes: Cow<'static, [u8]>,
}

/// Every built-in file, by path. With `AVENANT_LIBRARY` set to a checkout, they are read from it, so that the library
/// can be worked on without rebuilding.
pub fn built_in_files() -> &'static [(String, Cow<'static, [u8]>)] {
    static FILES: LazyLock<Vec<(String, Cow<'static, [u8]>)>> = LazyLock::new(|| {
        let mut waiting = vec![("rules", &RULES), ("products", &PRODUCTS), ("tables", &TABLES)];
        let mut files = vec![];
        if let Some(checkout) = std::env::var_os("AVENANT_LIBRARY").map(PathBuf::from) {
            let found = waiting.drain(..).flat_map(|(root, _)| Location::Disk(checkout.join(root)).files_below());
            let read = |file: Location| {
                Some((
                    file.path().strip_prefix(&checkout).ok()?.display().to_string(),
                    std::fs::read(file.path()).ok()?.into(),
                ))
            };
            files.extend(found.filter_map(read));
        }
        while let Some((root, folder)) = waiting.pop() {
            waiting.extend(folder.dirs().map(|inner| (root, inner)));
            files.extend(
                folder.files().map(|file| (format!("{root}/{}", file.path().display()), file.contents().into())),
            );
        }
        files.iter_mut().for_each(|(path, _)| *path = path.replace('\\', "/"));
        files.sort();
        files
    });
    &FILES
}

impl Location {
    /// The working directory.
    pub fn here() -> Location {
        Location::Disk(PathBuf::new())
    }

    /// A text in memory. Its name holds the start of its hash, so that two texts never share a name.
    pub fn memory(stem: &str, extension: &str, text: &str) -> Location {
        let hash = format!("{:x}", Sha256::digest(text));
        Location::Memory(format!("{stem}-{}.{extension}", &hash[..12]), text.into())
    }

    /// The place that a path means when it is written in this folder.
    pub fn join(&self, path: &str) -> Location {
        match (path.strip_prefix(BUILT_IN_PREFIX), self) {
            (Some(built_in), _) => Location::BuiltIn(built_in.to_owned()),
            (None, Location::Disk(folder)) => Location::Disk(folder.join(path)),
            (None, Location::BuiltIn(folder)) => Location::BuiltIn(match path.strip_prefix("../") {
                Some(rest) => return self.folder().join(rest),
                None => format!("{folder}/{path}").trim_start_matches('/').to_owned(),
            }),
            (None, Location::Memory(..) | Location::Table(_)) => Location::here().join(path),
        }
    }

    pub fn path(&self) -> &Path {
        match self {
            Location::Disk(path) => path,
            Location::BuiltIn(path) | Location::Memory(path, _) => Path::new(path),
            Location::Table(table) => Path::new(&table.name),
        }
    }

    pub fn folder(&self) -> Location {
        let parent = self.path().parent().unwrap_or(Path::new(""));
        match self {
            Location::Disk(_) => Location::Disk(parent.to_owned()),
            Location::BuiltIn(_) => Location::BuiltIn(parent.display().to_string()),
            Location::Memory(..) | Location::Table(_) => Location::here(),
        }
    }

    pub fn file_name(&self) -> String {
        self.path().file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn stem(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        self.path().extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
    }

    pub fn is_file(&self) -> bool {
        match self {
            Location::Disk(path) => shipped::files().map_or_else(|| path.is_file(), |files| files.contains_key(path)),
            Location::Memory(..) | Location::Table(_) => true,
            Location::BuiltIn(path) => built_in_files().iter().any(|(known, _)| known == path),
        }
    }

    /// The files directly in this folder, by name. Hidden files, such as editors leave, are left out.
    pub fn files(&self) -> Vec<Location> {
        let mut files: Vec<Location> = match self {
            Location::Memory(..) | Location::Table(_) => vec![],
            Location::Disk(path) if let Some(files) = shipped::files() => {
                files.keys().filter(|file| file.parent() == Some(path)).cloned().map(Location::Disk).collect()
            }
            Location::Disk(path) => {
                let entries = std::fs::read_dir(if path.as_os_str().is_empty() { Path::new(".") } else { path });
                entries
                    .into_iter()
                    .flatten()
                    .flatten()
                    .map(|entry| Location::Disk(path.join(entry.file_name())))
                    .filter(Location::is_file)
                    .collect()
            }
            Location::BuiltIn(_) => built_in_files()
                .iter()
                .map(|(path, _)| Location::BuiltIn(path.clone()))
                .filter(|file| file.folder() == *self)
                .collect(),
        };
        files.retain(|file| !file.file_name().starts_with(['.', '~']));
        files.sort_by_key(Location::file_name);
        files
    }

    /// The files in this folder and in all its folders, hidden ones and links aside.
    pub fn files_below(&self) -> Vec<Location> {
        let Location::Disk(path) = self else {
            let files = built_in_files().iter().map(|(path, _)| Location::BuiltIn(path.clone()));
            return files.filter(|file| file.path().starts_with(self.path())).collect();
        };
        let entries = std::fs::read_dir(path.join(".")).into_iter().flatten().flatten();
        let mut folders: Vec<PathBuf> = entries
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
            .map(|entry| path.join(entry.file_name()))
            .collect();
        folders.sort();
        let inner = folders.into_iter().map(Location::Disk).filter(|folder| !folder.file_name().starts_with('.'));
        self.files().into_iter().chain(inner.flat_map(|folder| folder.files_below())).collect()
    }

    /// Whether both name one file, through whatever links.
    pub fn is_same(&self, other: &Location) -> bool {
        match (self, other) {
            (Location::Disk(one), Location::Disk(other)) if shipped::files().is_none() => {
                one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
            }
            _ => self == other,
        }
    }

    pub fn read(&self) -> Result<File, Diagnostic> {
        let bytes = match self {
            Location::Memory(_, text) => Ok(Cow::Owned(text.as_bytes().to_vec())),
            Location::Table(_) => Ok(Cow::default()),
            Location::BuiltIn(path) => {
                let found = built_in_files().iter().find(|(known, _)| known == path);
                found
                    .map(|(_, bytes)| Cow::Borrowed(&bytes[..]))
                    .ok_or_else(|| "there is no such built-in file".to_owned())
            }
            Location::Disk(path) if let Some(files) = shipped::files() => files
                .get(path)
                .map(|bytes| Cow::Owned(bytes.to_vec()))
                .ok_or_else(|| "it was not sent to this worker".into()),
            Location::Disk(path) if path.is_dir() => Err("it is a folder".into()),
            Location::Disk(path) => read_bounded(path).map(Cow::Owned).map_err(|cause| match cause.kind() {
                std::io::ErrorKind::NotFound => "there is no such file".into(),
                _ => cause.to_string(),
            }),
        };
        bytes.map(|bytes| File { location: self.clone(), bytes }).map_err(|cause| {
            error(format!("cannot read {self}: {cause}"))
                .suggest(&self.file_name(), self.folder().files().iter().map(Location::file_name))
                .or_hint("a path in product.yaml starts from its folder; one on the command line, from the working directory")
        })
    }
}

fn read_bounded(path: &Path) -> std::io::Result<Vec<u8>> {
    use std::io::Read;
    let file = std::fs::File::open(path)?;
    let mut bytes = vec![];
    let size = file.metadata()?.len();
    if size <= LARGEST_FILE {
        bytes.reserve_exact(size as usize);
        file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > LARGEST_FILE {
        Err(std::io::Error::other("it is larger than 2 GB"))
    } else {
        Ok(bytes)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Location::Disk(path) => write!(formatter, "{}", path.display()),
            Location::BuiltIn(path) => write!(formatter, "{BUILT_IN_PREFIX}{path}"),
            Location::Memory(name, _) => formatter.write_str(name),
            Location::Table(table) => formatter.write_str(&table.name),
        }
    }
}

impl File {
    /// The text, with the name of its encoding unless that is UTF-8.
    pub fn decoded(&self) -> Result<(Cow<'_, str>, Option<&'static str>), Diagnostic> {
        use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
        let (encoding, mark) = Encoding::for_bom(&self.bytes).unwrap_or_else(|| match self.bytes[..] {
            [1..=255, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, ..] => (UTF_16BE, 0),
            _ if std::str::from_utf8(&self.bytes).is_ok() => (UTF_8, 0),
            _ => (WINDOWS_1252, 0),
        });
        let text = encoding
            .decode_without_bom_handling_and_without_replacement(&self.bytes[mark..])
            .filter(|text| !text.contains('\0'));
        let fault = || {
            error(format!("{} is not a text file", self.location))
                .hint("save it as UTF-8 text, or as CSV or xlsx for a table")
        };
        Ok((text.ok_or_else(fault)?, (encoding != UTF_8).then(|| encoding.name())))
    }

    /// A rule, product or script file, with plain line ends.
    pub fn source(&self) -> Result<Arc<Source>, Diagnostic> {
        if self.bytes.len() > LARGEST_SOURCE {
            return Err(
                error(format!("{} is larger than 16 MB", self.location)).hint("move large tables to data files")
            );
        }
        Ok(Source::new(self.location.to_string(), self.decoded()?.0.replace("\r\n", "\n").replace('\r', "\n")))
    }

    pub fn hash(&self) -> String {
        match &self.location {
            Location::Table(table) => table.hash.clone(),
            _ => format!("{:x}", Sha256::digest(&self.bytes)),
        }
    }
}
