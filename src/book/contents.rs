//! The book, as it fills while its files are read.

use super::summary::FileSummary;
use crate::data::Sheet;
use crate::economy::Draws;
use crate::engine::Inputs;
use crate::syntax::diagnostic::Diagnostic;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Book {
    pub inputs: Inputs,
    pub tables: FxHashMap<usize, TableData>,
    pub draws: Vec<DrawnSeries>,
    pub summaries: Vec<FileSummary>,
    pub warnings: Vec<Diagnostic>,
    /// The columns that a study gives, by `entity.name`.
    pub(super) by_row: IndexMap<String, Arc<Vec<f64>>>,
}

/// A series whose draws the user supplies.
pub struct DrawnSeries {
    pub name: String,
    pub file: String,
    pub draws: Arc<Draws>,
}

/// A table's keys and values as read, with the sheet and the row that each entry comes from.
pub struct TableData {
    pub columns: Vec<Vec<f64>>,
    pub origins: Vec<(Arc<Sheet>, usize)>,
}

impl TableData {
    pub fn new(keys: usize) -> TableData {
        TableData { columns: vec![vec![]; keys + 1], origins: vec![] }
    }
}
