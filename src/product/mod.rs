//! Loads one product and runs it.
//!
//! A [`Product`] is a product file with its rule files. With [`Options`] it is prepared into a [`Projection`]: a model,
//! its data and its economy, all checked. Running a projection gives a [`Run`].

mod book;
mod checks;
pub mod cluster;
mod economy;
mod estimate;
pub mod explain;
pub mod faults;
mod files;
mod gather;
pub mod inspect;
mod library;
mod manifest;
pub mod memory;
mod options;
mod prepare;
#[cfg(test)]
mod property_tests;
mod requests;
mod run;
pub mod scenario_set;
pub mod scripts;
mod shard;
pub mod specification;
mod tables;
mod tally;
pub mod testing;
mod yaml;

pub use estimate::{Figure, mean, quantile, statistics_of};
pub use files::Files;
pub use library::{built_in_library, built_in_products};
pub use manifest::Manifest;
pub use options::Options;
pub use prepare::{Clock, Projection};
pub use run::{Detail, Output, Run};
pub use shard::{Shard, Share};

use crate::data::Location;
use crate::syntax::ast;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use specification::Specification;
use std::sync::Arc;
use yaml::Document;

pub const PRODUCT_FILE: &str = "product.yaml";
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
    pub location: Location,
    pub document: Document,
    pub specification: Specification,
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
            parts.insert(0, Part { location, document, specification });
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
        product.parts.push(Part { location, specification: document.read()?, document });
        Ok(product)
    }

    /// The product whose parts are at these locations: a file with those that it extends, then texts that override it.
    fn of_parts(parts: &[Location]) -> Outcome<Product> {
        let is_extension =
            |part: &&Location| part.file_name().starts_with("extension-") && matches!(part, Location::Memory(..));
        let mut product = Product::at(
            parts.iter().rfind(|part| !is_extension(part)).cloned().unwrap_or_else(Location::here),
            Arc::default(),
        )?;
        for part in parts.iter().filter(is_extension) {
            product = product.extended(&part.read()?.source()?.text)?;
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
