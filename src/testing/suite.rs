//! Finds the tests under a path, and runs them.

use super::block;
use super::coverage::Coverage;
use super::snapshot;
use super::verdict::Verdict;
use crate::data::Location;
use crate::product::{Files, PRODUCT_FILE, Product, find, library_with};
use crate::syntax::ast;
use crate::syntax::diagnostic::{Faults, Outcome};
use rayon::prelude::*;
use std::sync::Arc;

/// The tests under one path.
#[derive(Default)]
pub struct Suite {
    products: Vec<Product>,
    /// Rule files outside any product. They share one library.
    loose: Vec<Arc<ast::File>>,
    /// When one file is asked for, its neighbours are loaded and only its own tests run.
    only: Option<String>,
}

impl Suite {
    /// `path` is a rule file, a product, or a folder that is searched for both.
    pub fn find(path: &str, files: &Arc<Files>) -> Outcome<Suite> {
        let (root, mut suite, mut faults) = (Location::here().join(path), Suite::default(), Faults::default());
        let found = match &root {
            _ if root.has_extension(&["avn"]) => {
                suite.only = Some(files.source(&root)?.name.clone());
                root.folder().files()
            }
            Location::Disk(folder) if folder.is_dir() => root.files_below(),
            Location::BuiltIn(_) if !root.files_below().is_empty() => root.files_below(),
            _ => vec![find(&Location::here(), path)?],
        };
        let is_product = |file: &&Location| {
            file.file_name() == PRODUCT_FILE || found.len() == 1 && file.has_extension(&["yaml", "yml"])
        };
        suite.products = found
            .iter()
            .filter(is_product)
            .filter_map(|file| faults.keep(Product::at(file.clone(), files.clone())))
            .collect();
        let is_loose = |file: &&Location| file.has_extension(&["avn"]) && !file.folder().join(PRODUCT_FILE).is_file();
        suite.loose = found.iter().filter(is_loose).filter_map(|file| faults.keep(files.rules(file))).collect();
        faults.or(suite)
    }

    /// The rule files that lie under the path, and not those that a product borrows from elsewhere.
    pub fn rule_files(&self) -> Vec<&Arc<ast::File>> {
        let own = self.products.iter().flat_map(own_files).chain(&self.loose);
        own.filter(|file| self.only.as_ref().is_none_or(|only| *only == file.source.name)).collect()
    }

    /// Runs the tests whose title or place holds `filter`.
    pub fn run(&self, filter: &str, coverage: &Coverage) -> Outcome<Vec<Verdict>> {
        let mut groups = vec![(library_with(&self.loose)?, None, self.loose.iter().collect::<Vec<_>>())];
        for product in &self.products {
            groups.push((
                library_with(product.rule_files.iter().map(|(_, file)| file))?,
                Some(product),
                own_files(product).collect(),
            ));
        }
        let mut verdicts = vec![];
        for (library, product, files) in &groups {
            let files = files.iter().filter(|file| self.only.as_ref().is_none_or(|only| *only == file.source.name));
            let tests: Vec<_> = files
                .flat_map(|file| &file.tests)
                .filter(|test| test.title.contains(filter) || test.span.place().contains(filter))
                .collect();
            verdicts.par_extend(tests.par_iter().map(|test| Verdict {
                title: test.title.clone(),
                place: test.span.place(),
                faults: block::run(test, library, *product, coverage).err().unwrap_or_default(),
                snapshot: None,
            }));
            verdicts.extend(
                product
                    .filter(|_| self.only.is_none())
                    .into_iter()
                    .flat_map(|product| snapshot::run_all(product, filter)),
            );
        }
        Ok(verdicts)
    }
}

fn own_files(product: &Product) -> impl Iterator<Item = &Arc<ast::File>> {
    product
        .rule_files
        .iter()
        .filter(|(location, _)| location.folder() == product.location().folder())
        .map(|(_, file)| file)
}
