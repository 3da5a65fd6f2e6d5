//! What a run may change in a product. The command line, snapshots, studies and manifests all use this one form.

use super::yaml::Written;
use crate::data::{HeldTable, Location, Table};
use crate::engine::Tuning;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Runs an order elsewhere, given the order, its files and the most shards worth making, and gives back every shard.
pub type Cluster = Arc<dyn Fn(Vec<u8>, Vec<u8>, usize) -> Result<Vec<Vec<u8>>, String> + Send + Sync>;

/// The options of a run.
#[derive(Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Options {
    /// Amendments, by name or by file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub with: Vec<String>,
    /// Values for parameters.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(with = "IndexMap<String, Written>")]
    pub set: IndexMap<String, String>,
    /// Data files in place of the product's: `NAME=FILE`, or a folder of namesakes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub data: Vec<String>,
    /// A curve file in place of the product's curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<String>,
    /// Whether to read EIOPA's rates with the volatility adjustment.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub volatility_adjustment: bool,
    /// The number of scenarios; 0 runs the central path alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenarios: Option<usize>,
    /// The seed of the random streams.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// The date of the law, if it is not the valuation date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub law_date: Option<String>,
    /// A set of scenarios in place of those that the product generates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario_file: Option<String>,
    /// Whether to set every risk premium to zero.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub risk_neutral: bool,
    /// The only results to compute. Outputs and warnings are then left out too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<String>,
    /// The files in memory that the paths above may name.
    #[serde(skip)]
    pub in_memory: Vec<Location>,
    /// Parameters with one value for each row, in the order of the entity's file, by `entity.name`.
    #[serde(skip)]
    pub by_row: IndexMap<String, Arc<Vec<f64>>>,
    /// The folder that the paths above start from, if it is not the working directory.
    #[serde(skip)]
    pub folder: Option<Location>,
    #[serde(skip)]
    pub tuning: Tuning,
    #[serde(skip)]
    pub cluster: Option<Cluster>,
}

impl Options {
    pub fn locate(&self, path: &str) -> Location {
        let in_memory = self.in_memory.iter().find(|file| file.to_string() == path).cloned();
        in_memory.unwrap_or_else(|| self.folder.as_ref().unwrap_or(&Location::here()).join(path))
    }

    /// Whether both give the same results.
    pub fn is_same(&self, other: &Options) -> bool {
        let written = |options: &Options| serde_json::to_string(options).ok();
        written(self) == written(other)
            && self.by_row == other.by_row
            && self.folder == other.folder
            && self.in_memory == other.in_memory
    }

    /// Keeps a text in memory, and gives the path that names it.
    pub fn hold(&mut self, stem: &str, extension: &str, text: &str) -> String {
        let location = Location::memory(stem, extension, text);
        self.in_memory.push(location.clone());
        location.file_name()
    }

    /// Keeps a table in place of any earlier one for the same purpose, and gives the path that names it.
    pub fn hold_table(&mut self, purpose: &str, table: Table) -> String {
        let name = format!("{purpose} (in memory)");
        self.in_memory.retain(|earlier| earlier.to_string() != name);
        self.in_memory.push(Location::Table(HeldTable::new(name.clone(), table)));
        name
    }

    /// With more changes: each an amendment, or `NAME=VALUE`.
    pub fn changed(&self, changes: &[String]) -> Options {
        let mut options = self.clone();
        for change in changes {
            match change.split_once('=') {
                Some((name, value)) => options = options.setting(name.trim(), value.trim()),
                None => options.with.push(change.clone()),
            }
        }
        options
    }

    pub fn setting(&self, name: &str, value: impl ToString) -> Options {
        let mut options = self.clone();
        options.set.insert(name.to_owned(), value.to_string());
        options
    }
}
