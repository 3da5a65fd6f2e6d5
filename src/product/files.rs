//! Reads each file, compiles each model and draws each block of scenarios once, however many runs need it.

use super::cache::{Blocks, Cache, ModelKey, ScenariosKey, StoredSet};
use crate::data::{self, File, Location, Quotes, Separator, Sheet};
use crate::economy::PathBlock;
use crate::model::Model;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome};
use crate::syntax::source::Source;
use crate::syntax::{ast, parse_file};
use std::hash::Hash;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

const MOST_MODELS: usize = 64;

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
    keeps_scenarios: AtomicBool,
    blocks: Blocks,
    models: Cache<ModelKey, Arc<Model>>,
    sets: Cache<Location, StoredSet>,
    warnings: Mutex<Faults>,
    hashes: Cache<Location, String>,
    rules: Cache<Location, Arc<ast::File>>,
    sheets: Cache<SheetKey, Arc<Sheet>>,
    curves: Cache<(Location, bool), Quotes>,
}

impl Files {
    pub fn with_unsaved(unsaved: Vec<(Location, Arc<Source>)>) -> Files {
        Files { unsaved, ..Files::default() }
    }

    pub fn expect_many_runs(&self) {
        self.keeps_scenarios.store(true, Ordering::Relaxed);
    }

    pub fn model(&self, key: ModelKey, build: impl FnOnce() -> Outcome<Arc<Model>>) -> Outcome<Arc<Model>> {
        if self.models.entries().len() >= MOST_MODELS {
            self.models.entries().clear();
        }
        self.models.get_or_make(key, build)
    }

    pub fn block(
        &self,
        key: &Arc<ScenariosKey>,
        scenarios: Range<usize>,
        draw: impl FnOnce() -> PathBlock,
    ) -> Arc<PathBlock> {
        match self.keeps_scenarios.load(Ordering::Relaxed) {
            true => self.blocks.get_or_draw(key, scenarios, draw),
            false => Arc::new(draw()),
        }
    }

    pub fn stored_set(&self, location: &Location, read: impl FnOnce() -> Outcome<StoredSet>) -> Outcome<StoredSet> {
        self.sets.get_or_make(location.clone(), read)
    }

    pub fn read(&self, location: &Location) -> Outcome<File> {
        let file = location.read()?;
        self.hashes.get_or_make(location.clone(), || Ok(file.hash()))?;
        Ok(file)
    }

    /// The SHA-256 of the bytes that were read.
    pub fn hash(&self, location: &Location) -> Outcome<String> {
        self.hashes.get_or_make(location.clone(), || Ok(location.read()?.hash()))
    }

    /// Every file that has been read, so that no output replaces one.
    pub fn all_read(&self) -> Vec<Location> {
        self.hashes.entries().keys().cloned().collect()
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

    pub fn keep_warning(&self, warning: &Diagnostic) {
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
        self.rules.get_or_make(location.clone(), || parse_file(&self.source(location)?).map(Arc::new))
    }

    pub fn sheet(&self, location: &Location, sheet: Option<&str>) -> Outcome<Arc<Sheet>> {
        self.separated_sheet(location, sheet, None)
    }

    pub fn separated_sheet(
        &self,
        location: &Location,
        sheet: Option<&str>,
        separator: Option<Separator>,
    ) -> Outcome<Arc<Sheet>> {
        let key = SheetKey { location: location.clone(), sheet: sheet.map(str::to_owned), separator };
        self.sheets.get_or_make(key, || Ok(Arc::new(Sheet::read_separated(&self.read(location)?, sheet, separator)?)))
    }

    pub fn curve(&self, location: &Location, with_volatility_adjustment: bool) -> Outcome<Quotes> {
        let key = (location.clone(), with_volatility_adjustment);
        self.curves.get_or_make(key, || data::read_curve(&self.read(location)?, with_volatility_adjustment))
    }
}
