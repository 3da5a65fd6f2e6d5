//! The rules and products that are built into the binary.

use super::files::Files;
use crate::data::{Location, built_in_files};
use crate::model::Library;
use crate::syntax::diagnostic::{Faults, Outcome};
use crate::syntax::source::Source;
use crate::syntax::{ast, parse_file};
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

pub const PRODUCT_FILE: &str = "product.yaml";

/// Files of tests alone end so, and are not parsed unless they are run.
const TEST_FILE_END: &str = "_tests.avn";

pub fn built_in_library() -> Outcome<Library> {
    static LIBRARY: OnceLock<Outcome<Library>> = OnceLock::new();
    // Files that are read from a checkout may have faults, which must be reported.
    let is_embedded = built_in_files().iter().all(|(_, bytes)| matches!(bytes, Cow::Borrowed(_)));
    LIBRARY.get_or_init(|| library(is_embedded)).clone()
}

/// The built-in library, and these files.
pub fn library_with<'a>(files: impl IntoIterator<Item = &'a Arc<ast::File>>) -> Outcome<Library> {
    let mut library = built_in_library()?;
    let mut faults = Faults::default();
    for file in files {
        faults.keep(library.add(file));
    }
    faults.or(library)
}

fn library(is_sound: bool) -> Outcome<Library> {
    let mut library = Library::default();
    for (path, bytes) in built_in_files() {
        if path.starts_with("rules/") && path.ends_with(".avn") {
            let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
            let source = Source::library(format!("builtin:{path}"), text);
            if is_sound { library.defer(&source) } else { library.add(&parse_file(&source)?)? }
        }
    }
    Ok(library)
}

/// A file of the built-in library as an editor has it: in a checkout of the project, or copied out to be read.
pub struct LibraryFile {
    /// Its path from the root of the project.
    path: String,
    checkout: Option<Location>,
}

impl LibraryFile {
    pub fn recognise(location: &Location, text: &str) -> Option<LibraryFile> {
        let whole = match location {
            Location::Disk(path) => std::path::absolute(path).ok()?,
            other => other.path().to_owned(),
        };
        let root = whole.ancestors().find(|folder| folder.ends_with("rules"))?.parent()?;
        let path = whole.strip_prefix(root).ok()?.to_string_lossy().replace('\\', "/");
        let checkout = Some(Location::Disk(root.to_owned()))
            .filter(|root| matches!(location, Location::Disk(_)) && root.join("Cargo.toml").is_file())
            .filter(|root| root.join("rules/std/projection.avn").is_file());
        let is_known = checkout.is_some() || is_built_in(&path, text);
        (is_known && !path.ends_with(TEST_FILE_END)).then_some(LibraryFile { path, checkout })
    }

    /// The library without this file. The faults of another file are its own, and show when it is checked.
    pub fn others(&self, files: &Files) -> Library {
        let root = self.checkout.clone().unwrap_or(Location::BuiltIn(String::new()));
        let mut library = Library::default();
        for location in root.join("rules").files_below() {
            let path = location.path().strip_prefix(root.path()).unwrap_or(location.path());
            let path = path.to_string_lossy().replace('\\', "/");
            if path == self.path || !path.ends_with(".avn") || path.ends_with(TEST_FILE_END) {
                continue;
            }
            let Ok(source) = files.source(&location) else { continue };
            let source = Source::library(&source.name, &source.text);
            if is_built_in(&path, &source.text) {
                library.defer(&source);
            } else if let Ok(file) = parse_file(&source) {
                _ = library.add(&file);
            }
        }
        library
    }
}

fn is_built_in(path: &str, text: &str) -> bool {
    built_in_files().iter().any(|(known, bytes)| known == path && **bytes == *text.as_bytes())
}

pub fn built_in_products() -> Vec<String> {
    let name =
        |path: &str| Some(path.strip_prefix("products/")?.strip_suffix(PRODUCT_FILE)?.strip_suffix('/')?.to_owned());
    built_in_files().iter().filter_map(|(path, _)| name(path)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_is_sound_and_deferring_changes_no_declaration() {
        let printed = |library: Library| {
            let Library { rules, amendments, entities, enumerations, functions, tables } = library;
            let blocks = Vec::from_iter(rules.every().chain(amendments.every()));
            let places = Vec::from_iter(blocks.iter().map(|block| (block.span.start, block.span.end)));
            let others = (Vec::from_iter(entities.every()), Vec::from_iter(enumerations.every()));
            format!("{:?}", (blocks, places, others, Vec::from_iter(functions.every()), Vec::from_iter(tables.every())))
        };
        assert!(library(true).ok().map(printed) == Some(printed(library(false).ok().unwrap())));
    }
}
