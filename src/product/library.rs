//! The rules and products that are built into the binary.

use super::PRODUCT_FILE;
use crate::data::built_in_files;
use crate::model::Library;
use crate::syntax::diagnostic::Outcome;
use crate::syntax::parse_file;
use crate::syntax::source::Source;
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::OnceLock;

/// Files of tests alone end so, and are not parsed unless they are run.
const TEST_FILE_END: &str = "_tests.avn";

pub fn built_in_library() -> Outcome<Library> {
    static LIBRARY: OnceLock<Outcome<Library>> = OnceLock::new();
    if let Some(library) = LIBRARY.get() {
        return library.clone();
    }
    let mut files: Vec<_> = built_in_files().iter().collect();
    files.retain(|(path, _)| path.starts_with("rules/") && path.ends_with(".avn") && !path.ends_with(TEST_FILE_END));
    let parse = |(path, bytes): &&(String, Cow<[u8]>)| {
        parse_file(&Source::library(format!("builtin:{path}"), String::from_utf8_lossy(bytes)))
    };
    let parsed: Vec<_> = files.par_iter().map(parse).collect();
    let library =
        parsed.into_iter().try_fold(Library::default(), |mut library, file| library.add(&file?).map(|()| library));
    LIBRARY.get_or_init(|| library).clone()
}

pub fn built_in_products() -> Vec<String> {
    let name =
        |path: &str| Some(path.strip_prefix("products/")?.strip_suffix(PRODUCT_FILE)?.strip_suffix('/')?.to_owned());
    built_in_files().iter().filter_map(|(path, _)| name(path)).collect()
}
