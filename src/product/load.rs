//! A product file, with those that it extends and its rule files.

use super::files::Files;
use super::library::{PRODUCT_FILE, built_in_products};
use super::specification::Specification;
use super::yaml::Document;
use crate::data::Location;
use crate::syntax::ast;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const MOST_EXTENSIONS: usize = 20;

#[derive(Clone)]
pub struct Product {
    pub name: String,
    /// The product that is extended comes first.
    pub parts: Vec<Part>,
    pub rule_files: Vec<(Location, Arc<ast::File>)>,
    pub files: Arc<Files>,
}

/// One product file.
#[derive(Clone)]
pub struct Part {
    pub kind: PartKind,
    pub location: Location,
    pub document: Document,
    pub specification: Specification,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
pub enum PartKind {
    File,
    /// A text with which a study overrides the files.
    Extension,
}

impl Product {
    /// `name` is a folder, a YAML file or the name of a built-in product.
    pub fn load(name: &str, files: Arc<Files>) -> Outcome<Product> {
        Product::at(find(&Location::here(), name)?, files)
    }

    pub fn at(mut location: Location, files: Arc<Files>) -> Outcome<Product> {
        let mut parts: Vec<Part> = vec![];
        loop {
            let document = Document(files.source(&location)?);
            let specification: Specification = document.read()?;
            specification.check_format(&document)?;
            let base = specification
                .extends
                .as_ref()
                .map(|base| find(&location.folder(), base).map_err(|fault| fault.at(&document.key(&["extends"]))));
            if parts.len() == MOST_EXTENSIONS {
                return Err(error("this product extends itself")
                    .at(&document.key(&["extends"]))
                    .hint("remove one `extends`")
                    .into());
            }
            parts.insert(0, Part { kind: PartKind::File, location, document, specification });
            match base {
                Some(base) => location = base?,
                None => break,
            }
        }
        let mut product =
            Product { name: parts.last().map(Part::name).unwrap_or_default(), parts, rule_files: vec![], files };
        let listed = product.parts.iter().flat_map(|part| {
            let beside = product.files.rules_beside(&part.location).into_iter();
            beside.chain(part.specification.files.iter().map(|file| part.location.folder().join(file)))
        });
        let mut faults = Faults::default();
        for location in listed.collect::<Vec<_>>() {
            if !product.rule_files.iter().any(|(known, _)| known.is_same(&location)) {
                product.rule_files.extend(faults.keep(product.files.rules(&location)).map(|file| (location, file)));
            }
        }
        faults.or(product)
    }

    /// This product, overridden by a text in the form of a product file.
    pub fn extended(&self, yaml: &str) -> Outcome<Product> {
        let location = Location::memory("extension", "yaml", yaml);
        let document = Document(self.files.source(&location)?);
        let mut product = self.clone();
        product.parts.push(Part { kind: PartKind::Extension, location, specification: document.read()?, document });
        Ok(product)
    }

    /// All that another machine needs in order to load this product, with `of_parts`.
    pub fn part_locations(&self) -> Vec<(PartKind, Location)> {
        self.parts.iter().map(|part| (part.kind, part.location.clone())).collect()
    }

    pub fn of_parts(parts: &[(PartKind, Location)]) -> Outcome<Product> {
        let of_kind = |wanted| parts.iter().filter(move |(kind, _)| *kind == wanted).map(|(_, location)| location);
        let last_file = of_kind(PartKind::File).next_back().cloned().unwrap_or_else(Location::here);
        let mut product = Product::at(last_file, Arc::default())?;
        for extension in of_kind(PartKind::Extension) {
            product = product.extended(&extension.read()?.source()?.text)?;
        }
        Ok(product)
    }

    pub fn location(&self) -> Location {
        self.parts.last().map_or_else(Location::here, |part| part.location.clone())
    }

    /// The last value that the product files give for something, with the file that gives it.
    pub fn stated<'a, T>(&'a self, read: impl Fn(&'a Specification) -> Option<T>) -> Option<(T, &'a Part)> {
        self.parts.iter().rev().find_map(|part| Some((read(&part.specification)?, part)))
    }

    pub fn description(&self) -> &str {
        self.stated(|specification| specification.description.as_deref())
            .map_or("", |(description, _)| description.trim())
    }
}

impl Part {
    fn name(&self) -> String {
        let folder = match self.location.folder() {
            Location::Disk(folder) => Location::Disk(folder.join(".").canonicalize().unwrap_or(folder)),
            built_in => built_in,
        };
        if self.location.file_name() == PRODUCT_FILE { folder.file_name() } else { self.location.stem() }
    }
}

/// The product file that a name means, seen from a folder.
pub fn find(folder: &Location, name: &str) -> Result<Location, Diagnostic> {
    let candidates = [
        folder.join(name).join(PRODUCT_FILE),
        folder.join(name),
        Location::BuiltIn(format!("products/{name}/{PRODUCT_FILE}")),
    ];
    candidates.into_iter().find(Location::is_file).ok_or_else(|| match folder.join(name) {
        Location::Disk(path) if path.is_dir() => error(format!("the folder {name} has no {PRODUCT_FILE}"))
            .hint("start a product with `avenant new DIR --from one-year`"),
        _ => error(format!("there is no product `{name}`"))
            .suggest(name, built_in_products())
            .or_hint(format!("give a folder, a YAML file, or one of {}", listed(built_in_products(), "and"))),
    })
}
