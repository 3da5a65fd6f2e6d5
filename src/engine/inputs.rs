//! What a model is run on: rows, columns, tables, scripts and scenarios.

use super::table::Table;
use crate::model::{Entities, EntityId};
use indexmap::IndexSet;
use std::ops::Range;
use std::sync::Arc;

/// A block of consecutive scenarios. Step 0 is the valuation date.
pub trait Paths: Sync {
    /// One value for each scenario of the block.
    fn series(&self, series: usize, step: usize) -> &[f64];
    /// Writes the prices of consecutive scenarios, from the block's `first_lane`. A maturity out of reach is a fault.
    fn zero_coupons(&self, step: usize, maturity: f64, first_lane: usize, prices: &mut [f64]);
}

/// The script functions of a model.
pub trait Scripts: Send + Sync {
    fn call(&self, script: usize, arguments: &[f64]) -> Result<f64, String>;
}

#[derive(Clone, Default)]
pub struct Inputs {
    pub rows: Vec<Arc<Rows>>,
    pub columns: Vec<Arc<Vec<f64>>>,
    pub tables: Vec<Table>,
    /// The model's symbols, then the texts found in data.
    pub symbols: IndexSet<String>,
    pub last_step: usize,
    pub scripts: Option<Arc<dyn Scripts>>,
}

/// The rows of one entity, sorted by parent so that each parent's rows are consecutive.
#[derive(Clone, Default)]
pub struct Rows {
    pub parents: Vec<u32>,
    pub ids: Vec<Box<str>>,
    /// The position of each row in its file.
    pub positions: Vec<u32>,
}

impl Rows {
    /// An entity with no file has one row for each row of its parent, under the same identifier.
    pub fn one_each(parent: Option<&Rows>) -> Rows {
        match parent {
            Some(parent) => Rows { parents: (0..parent.len() as u32).collect(), ..parent.clone() },
            None => Rows { parents: vec![0], ids: vec!["1".into()], positions: vec![0] },
        }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// The rows that belong to these rows of the parent.
    pub fn within(&self, parents: Range<usize>) -> Range<usize> {
        let first_of = |parent: usize| self.parents.partition_point(|other| (*other as usize) < parent);
        first_of(parents.start)..first_of(parents.end)
    }

    pub fn in_file_order(&self) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..self.len()).collect();
        rows.sort_by_key(|row| self.positions[*row]);
        rows
    }
}

impl Inputs {
    pub fn counts(&self) -> Vec<usize> {
        self.rows.iter().map(|rows| rows.len()).collect()
    }

    /// The row of `outer` that holds a row of `entity`.
    #[inline]
    pub fn ancestor(&self, entities: &Entities, mut entity: EntityId, mut row: usize, outer: EntityId) -> usize {
        while let Some(parent) = entities.0[entity].parent.filter(|_| entity != outer) {
            (entity, row) = (parent, self.rows[entity].parents[row] as usize);
        }
        row
    }

    /// The rows of `inner` that a row of `entity` holds.
    pub fn descendants(&self, entities: &Entities, entity: EntityId, row: usize, inner: EntityId) -> Range<usize> {
        match entities.0[inner].parent.filter(|_| inner != entity) {
            Some(parent) => self.rows[inner].within(self.descendants(entities, entity, row, parent)),
            None => row..row + 1,
        }
    }

    pub fn call(&self, script: usize, arguments: &[f64]) -> Result<f64, String> {
        match &self.scripts {
            Some(scripts) if arguments.iter().all(|argument| argument.is_finite()) => scripts.call(script, arguments),
            _ => Err("the script cannot be called here".into()),
        }
    }
}
