//! The rules and products that are built into the binary.

use super::PRODUCT_FILE;
use crate::data::built_in_files;
use crate::model::Library;
use crate::syntax::diagnostic::Outcome;
use crate::syntax::parse_file;
use crate::syntax::source::Source;
use std::borrow::Cow;
use std::sync::OnceLock;

/// Files of tests alone end so, and are not parsed unless they are run.
const TEST_FILE_END: &str = "_tests.avn";

pub fn built_in_library() -> Outcome<Library> {
    static LIBRARY: OnceLock<Outcome<Library>> = OnceLock::new();
    // Files that are read from a checkout may have faults, which must be reported.
    let is_embedded = built_in_files().iter().all(|(_, bytes)| matches!(bytes, Cow::Borrowed(_)));
    LIBRARY.get_or_init(|| library(is_embedded)).clone()
}

fn library(is_sound: bool) -> Outcome<Library> {
    let mut library = Library::default();
    for (path, bytes) in built_in_files() {
        if path.starts_with("rules/") && path.ends_with(".avn") && !path.ends_with(TEST_FILE_END) {
            let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
            let source = Source::library(format!("builtin:{path}"), text);
            if is_sound { library.defer(&source) } else { library.add(&parse_file(&source)?)? }
        }
    }
    Ok(library)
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
