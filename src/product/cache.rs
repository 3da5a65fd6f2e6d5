//! What is kept from one run to the next, and the keys that tell one such thing from another.

use crate::data::Location;
use crate::economy::{Generator, PathBlock, ScenarioSet};
use crate::syntax::diagnostic::{Diagnostic, Outcome};
use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_SCENARIO_CELLS: usize = 16_000_000;

pub struct Cache<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    /// The cache is not locked while `make` runs, so that other threads can go on.
    pub fn get_or_make(&self, key: K, make: impl FnOnce() -> Outcome<V>) -> Outcome<V> {
        let known = self.entries().get(&key).cloned();
        let value = known.map_or_else(make, Ok)?;
        Ok(self.entries().entry(key).or_insert(value).clone())
    }

    pub fn entries(&self) -> MutexGuard<'_, HashMap<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// All that a model depends on. Curves, scenarios, seeds and the rows of data files leave it as it is.
#[derive(PartialEq, Eq, Hash)]
pub struct ModelKey {
    pub parts: Vec<Location>,
    pub parameter_files: Vec<Location>,
    pub parameters_by_row: Vec<String>,
    pub parameters_stated: Vec<String>,
    pub data_names: Vec<String>,
    pub amendments: Vec<String>,
    pub settings: Vec<(String, String)>,
    pub law_date: Option<String>,
    pub only_results: Vec<String>,
}

/// All that the scenarios of a run depend on.
#[derive(PartialEq)]
pub struct ScenariosKey {
    pub generator: Generator,
    pub series: Vec<String>,
    /// The product and its data, which may hold draws.
    pub product: String,
    pub data: Vec<String>,

    pub tables: Vec<Location>,
    pub scenario_file: Option<String>,
}

/// A stored set of scenarios, with the files that it came from and what was left out of them.
#[derive(Clone)]
pub struct StoredSet {
    pub set: Arc<ScenarioSet>,
    pub parts: Vec<Location>,
    pub warnings: Vec<Diagnostic>,
}

/// Blocks of scenarios. Their keys hold floats, which have no hash, so they are searched in turn.
#[derive(Default)]
pub struct Blocks(Mutex<Vec<KeptBlock>>);

struct KeptBlock {
    key: Arc<ScenariosKey>,
    scenarios: Range<usize>,
    paths: Arc<PathBlock>,
}

impl Blocks {
    pub fn get_or_draw(
        &self,
        key: &Arc<ScenariosKey>,
        scenarios: Range<usize>,
        draw: impl FnOnce() -> PathBlock,
    ) -> Arc<PathBlock> {
        let blocks = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = blocks().iter().find(|block| block.scenarios == scenarios && block.key == *key) {
            return known.paths.clone();
        }
        let paths = Arc::new(draw());
        let mut kept = blocks();
        if kept.iter().map(|block| block.paths.cells()).sum::<usize>() > MOST_SCENARIO_CELLS {
            kept.clear();
        }
        kept.push(KeptBlock { key: key.clone(), scenarios, paths: paths.clone() });
        paths
    }
}
