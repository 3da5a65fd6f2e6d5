//! Reads each file, compiles each model and draws each block of scenarios once, however many runs need it.

use crate::data::{self, File, Location, Quotes, Separator, Sheet};
use crate::economy::PathBlock;
use crate::model::Model;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome};
use crate::syntax::source::Source;
use crate::syntax::{ast, parse_file};
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

const MOST_SCENARIO_CELLS: usize = 16_000_000;
const MOST_MODELS: usize = 64;

type Cache<K, V> = Mutex<HashMap<K, V>>;

#[derive(PartialEq, Eq, Hash)]
struct SheetKey {
    location: Location,
    sheet: Option<String>,
    separator: Option<Separator>,
}

#[derive(Default)]
pub struct Files {
    /// Texts that stand in for files on disk, such as an editor's unsaved buffers.
    pub unsaved: Vec<(Location, Arc<Source>)>,
    /// Whether several runs are coming, so that it pays to keep the scenarios that are generated.
    keeps_scenarios: bool,
    scenarios: Cache<String, Arc<PathBlock>>,
    models: Cache<String, Arc<Model>>,
    pub(super) sets: Cache<Location, super::scenario_set::Loaded>,
    warnings: Mutex<Faults>,
    hashes: Cache<Location, String>,
    rules: Cache<Location, Arc<ast::File>>,
    sheets: Cache<SheetKey, Arc<Sheet>>,
    curves: Cache<(Location, bool), Quotes>,
}

pub(super) fn cached<K: Eq + Hash, V: Clone>(
    cache: &Cache<K, V>,
    key: K,
    read: impl FnOnce() -> Outcome<V>,
) -> Outcome<V> {
    let lock = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    let known = lock().get(&key).cloned();
    let value = known.map_or_else(read, Ok)?;
    Ok(lock().entry(key).or_insert(value).clone())
}

impl Files {
    pub fn with_unsaved(unsaved: Vec<(Location, Arc<Source>)>) -> Files {
        Files { unsaved, ..Files::default() }
    }

    pub fn for_many_runs() -> Arc<Files> {
        Arc::new(Files { keeps_scenarios: true, ..Files::default() })
    }

    pub(super) fn model(&self, key: String, build: impl FnOnce() -> Outcome<Arc<Model>>) -> Outcome<Arc<Model>> {
        let mut models = self.models.lock().unwrap_or_else(PoisonError::into_inner);
        if models.len() == MOST_MODELS {
            models.clear();
        }
        drop(models);
        cached(&self.models, key, build)
    }

    /// `key` must tell any two different blocks apart.
    pub(super) fn block(&self, key: impl FnOnce() -> String, draw: impl FnOnce() -> PathBlock) -> Arc<PathBlock> {
        if !self.keeps_scenarios {
            return Arc::new(draw());
        }
        let (key, lock) = (key(), || self.scenarios.lock().unwrap_or_else(PoisonError::into_inner));
        let known = lock().get(&key).cloned();
        let (block, mut kept) = (known.unwrap_or_else(|| Arc::new(draw())), lock());
        if kept.values().map(|block| block.cells()).sum::<usize>() > MOST_SCENARIO_CELLS {
            kept.clear();
        }
        kept.entry(key).or_insert(block).clone()
    }

    pub(super) fn read(&self, location: &Location) -> Outcome<File> {
        let file = location.read()?;
        cached(&self.hashes, location.clone(), || Ok(file.hash()))?;
        Ok(file)
    }

    /// The SHA-256 of the bytes that were read.
    pub fn hash(&self, location: &Location) -> Outcome<String> {
        cached(&self.hashes, location.clone(), || Ok(location.read()?.hash()))
    }

    /// Every file that has been read, so that no output replaces one.
    pub fn all_read(&self) -> Vec<Location> {
        self.hashes.lock().unwrap_or_else(PoisonError::into_inner).keys().cloned().collect()
    }

    pub fn source(&self, location: &Location) -> Outcome<Arc<Source>> {
        match self.unsaved.iter().find(|(known, _)| known == location) {
            Some((_, source)) => Ok(source.clone()),
            None => Ok(self.read(location)?.source()?),
        }
    }

    /// The rule files in the folder of a file, saved or not.
    pub fn rules_beside(&self, location: &Location) -> Vec<Location> {
        if matches!(location, Location::Memory(..)) {
            return vec![];
        }
        let folder = location.folder();
        let mut files = folder.files();
        let unsaved = self.unsaved.iter().map(|(file, _)| file);
        files.extend(unsaved.filter(|file| file.folder() == folder && !file.is_file()).cloned());
        files.retain(|file| file.has_extension(&["avn"]));
        files
    }

    pub(super) fn keep_warning(&self, warning: &Diagnostic) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning.clone());
    }

    /// What reading the data has warned of, in all the runs so far.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner).0.clone();
        // Runs that are made side by side end in any order.
        warnings.sort_by(|first, second| first.message.cmp(&second.message));
        warnings
    }

    pub fn rules(&self, location: &Location) -> Outcome<Arc<ast::File>> {
        cached(&self.rules, location.clone(), || parse_file(&self.source(location)?).map(Arc::new))
    }

    pub fn sheet(&self, location: &Location, sheet: Option<&str>) -> Outcome<Arc<Sheet>> {
        self.separated_sheet(location, sheet, None)
    }

    pub(super) fn separated_sheet(
        &self,
        location: &Location,
        sheet: Option<&str>,
        separator: Option<Separator>,
    ) -> Outcome<Arc<Sheet>> {
        let key = SheetKey { location: location.clone(), sheet: sheet.map(str::to_owned), separator };
        cached(&self.sheets, key, || Ok(Arc::new(Sheet::read_separated(&self.read(location)?, sheet, separator)?)))
    }

    pub fn curve(&self, location: &Location, with_volatility_adjustment: bool) -> Outcome<Quotes> {
        let key = (location.clone(), with_volatility_adjustment);
        cached(&self.curves, key, || data::read_curve(&self.read(location)?, with_volatility_adjustment))
    }
}
