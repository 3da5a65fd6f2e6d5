//! Finds the tests under a path, and runs them. A file that cannot be read fails alone.

use super::block::{self, Bench};
use super::coverage::Coverage;
use super::snapshot;
use super::studies::{self, Studies};
use super::verdict::Verdict;
use crate::data::Location;
use crate::product::{Files, PRODUCT_FILE, Product, find, library_with};
use crate::syntax::ast::{self, Test};
use crate::syntax::diagnostic::{Faults, Outcome};
use rayon::prelude::*;
use std::sync::Arc;

/// The tests under one path.
#[derive(Default)]
pub struct Suite {
    groups: Vec<Group>,
    /// The files and products that cannot be read.
    unread: Vec<(Location, Faults)>,
    /// When one file is asked for, its neighbours are loaded and only its own tests run.
    only: Option<String>,
}

/// Rule files that share one library.
struct Group {
    files: Vec<Arc<ast::File>>,
    beside: Beside,
}

enum Beside {
    Nothing,
    Product(Product),
    /// The tests that name their rules can still run.
    UnreadProduct,
}

impl Suite {
    /// `path` is a rule file, a product, or a folder that is searched for both.
    pub fn find(path: &str, files: &Arc<Files>) -> Outcome<Suite> {
        let root = Location::here().join(path);
        let mut suite = Suite::default();
        let found = match &root {
            _ if root.has_extension(&["avn"]) => {
                suite.only = Some(files.source(&root)?.name.clone());
                root.folder().files()
            }
            Location::Disk(folder) if folder.is_dir() => root.files_below(),
            Location::BuiltIn(_) if !root.files_below().is_empty() => root.files_below(),
            _ => vec![find(&Location::here(), path)?],
        };
        let rule_files = || found.iter().filter(|file| file.has_extension(&["avn"]));
        let mut loose = vec![];
        for file in rule_files().filter(|file| !file.folder().join(PRODUCT_FILE).is_file()) {
            match files.rules(file) {
                Ok(rules) => loose.push(rules),
                Err(faults) => suite.unread.push((file.clone(), faults)),
            }
        }
        suite.groups.push(Group { files: loose, beside: Beside::Nothing });
        let is_product = |file: &&Location| {
            file.file_name() == PRODUCT_FILE || found.len() == 1 && file.has_extension(&["yaml", "yml"])
        };
        for file in found.iter().filter(is_product) {
            let beside = Product::at(file.clone(), files.clone()).map(Beside::Product).unwrap_or_else(|faults| {
                suite.unread.push((file.clone(), faults));
                Beside::UnreadProduct
            });
            let own = file.folder().files().into_iter().filter(|own| own.has_extension(&["avn"]));
            suite.groups.push(Group { files: own.filter_map(|own| files.rules(&own).ok()).collect(), beside });
        }
        Ok(suite)
    }

    /// The rule files that lie under the path, and not those that a product borrows from elsewhere.
    pub fn rule_files(&self) -> Vec<&Arc<ast::File>> {
        self.groups.iter().flat_map(|group| &group.files).filter(|file| self.is_asked_for(file)).collect()
    }

    fn is_asked_for(&self, file: &ast::File) -> bool {
        self.only.as_ref().is_none_or(|only| *only == file.source.name)
    }

    /// Runs the tests whose title or place holds `filter`.
    pub fn run(&self, filter: &str, coverage: &Coverage, studies: &dyn Studies) -> Outcome<Vec<Verdict>> {
        let unread = |(file, faults): &(Location, Faults)| {
            Verdict::new(format!("reading {}", file.file_name()), file.to_string(), Err(faults.clone()))
        };
        let mut verdicts: Vec<Verdict> = self.unread.iter().map(unread).collect();
        for group in &self.groups {
            let product = if let Beside::Product(product) = &group.beside { Some(product) } else { None };
            let library = match product {
                Some(product) => library_with(product.rule_files.iter().map(|(_, file)| file))?,
                None => library_with(&group.files)?,
            };
            let can_run = |test: &&Arc<Test>| !test.rules.is_empty() || !matches!(group.beside, Beside::UnreadProduct);
            let is_wanted = |test: &&Arc<Test>| test.title.contains(filter) || test.span.place().contains(filter);
            let files = group.files.iter().filter(|file| self.is_asked_for(file));
            let tests: Vec<_> = files.flat_map(|file| &file.tests).filter(can_run).filter(is_wanted).collect();
            let bench = Bench { library: &library, product, coverage, studies };
            let verdict =
                |test: &&Arc<Test>| Verdict::new(test.title.clone(), test.span.place(), block::run(test, &bench));
            verdicts.par_extend(tests.par_iter().map(verdict));
            if let Some(product) = product.filter(|_| self.only.is_none()) {
                verdicts.extend(snapshot::run_all(product, filter));
                verdicts.extend(studies::run_all(product, filter, studies));
            }
        }
        Ok(verdicts)
    }
}
