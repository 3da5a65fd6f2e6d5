//! Imports run down the folders of `src/`, and no files import each other in a loop.

// A test fails by panicking, in its helpers too.
#![allow(clippy::unwrap_used)]

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down, as in docs/architecture.md. A folder imports only those after it.
const FOLDERS: &str = "main fuzzing cli lsp api report study inspect testing explain run projection book product \
                       economy data engine compile model syntax";

/// A path from the root of the crate, as `["run", "tally"]`.
type Module = Vec<String>;

#[derive(Default)]
struct File {
    /// The paths that it names.
    uses: Vec<Module>,
    /// The paths that it only passes on, with `pub use`.
    exports: Vec<Module>,
}

fn read_folder(folder: &Path, module: &Module, files: &mut BTreeMap<Module, File>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let mut inner = module.clone();
        inner.extend((!["mod", "lib"].contains(&stem)).then(|| stem.to_owned()));
        if path.is_dir() {
            read_folder(&path, &inner, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") && !stem.ends_with("_tests") {
            files.insert(inner.clone(), read_file(&std::fs::read_to_string(&path).unwrap(), &inner));
        }
    }
}

fn read_file(text: &str, module: &Module) -> File {
    let text = text.split("#[cfg(test)]\nmod tests").next().unwrap();
    let code = Vec::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//"))).join("\n");
    let mut file = File::default();
    let mut rest = code.as_str();
    while let Some(position) = rest.find("::") {
        let before = rest[..position].trim_end_matches(is_in_name);
        let list = if before.ends_with("pub use ") { &mut file.exports } else { &mut file.uses };
        rest = read_paths(&rest[before.len()..], module.clone(), list);
    }
    file
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Adds the paths that `a::b::{c, d::e}` stands for, and gives the text after it.
fn read_paths<'a>(text: &'a str, mut path: Module, paths: &mut Vec<Module>) -> &'a str {
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = read_paths(rest.trim_start(), path.clone(), paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let (name, rest) = text.split_at(text.find(|character| !is_in_name(character)).unwrap_or(text.len()));
    match name {
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" => {}
        _ => path.push(name.into()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => read_paths(rest, path, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The file that defines what a path names.
fn home(files: &BTreeMap<Module, File>, path: &Module) -> Module {
    let length = (0..=path.len()).rfind(|length| files.contains_key(&path[..*length])).unwrap();
    let mut exports = files[&path[..length]].exports.iter();
    match exports.find(|export| export.last() == path.get(length) && *export != path) {
        Some(export) => home(files, export),
        None => path[..length].to_vec(),
    }
}

/// For each file, the other files that it imports.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut files = BTreeMap::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &vec![], &mut files);
    let imported = |(module, file): (&Module, &File)| {
        let homes = file.uses.iter().map(|path| home(&files, path));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    files.iter().map(imported).collect()
}

/// The files from which a loop can be reached and which can be reached from one.
fn in_loops(mut imports: BTreeMap<Module, BTreeSet<Module>>) -> Vec<String> {
    loop {
        let known = imports.clone();
        imports.values_mut().for_each(|others| others.retain(|other| known.contains_key(other)));
        imports.retain(|module, others| !others.is_empty() && known.values().any(|others| others.contains(module)));
        if imports == known {
            break;
        }
    }
    let shown = |module: &Module| module.join("/");
    let line = |(module, others): (&Module, &BTreeSet<Module>)| {
        format!("{} imports {}", shown(module), Vec::from_iter(others.iter().map(shown)).join(", "))
    };
    imports.iter().map(line).collect()
}

#[test]
fn imports_run_down_the_folders() {
    let rank = |module: &Module| {
        let rank = FOLDERS.split_whitespace().position(|folder| module.first().is_some_and(|own| own == folder));
        assert!(rank.is_some(), "{module:?} has no place in the order of the folders");
        rank
    };
    let mut upward = vec![];
    for (module, others) in imports().iter().filter(|(module, _)| !module.is_empty()) {
        let above = others.iter().filter(|other| rank(other) < rank(module));
        upward.extend(above.map(|other| format!("{} imports {}", module.join("/"), other.join("/"))));
    }
    assert!(upward.is_empty(), "these imports run upward:\n{}", upward.join("\n"));
}

#[test]
fn no_files_import_each_other_in_a_loop() {
    let looped = in_loops(imports());
    assert!(looped.is_empty(), "these imports hold a loop:\n{}", looped.join("\n"));
}

#[test]
fn a_loop_would_be_found() {
    let mut imports = imports();
    let [lowest, highest] = [["syntax", "source"], ["cli", "run"]].map(|path| path.map(String::from).to_vec());
    imports.get_mut(&lowest).unwrap().insert(highest);
    assert!(in_loops(imports).contains(&"syntax/source imports cli/run".to_owned()));
}
