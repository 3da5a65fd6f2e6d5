//! What was read from one file.

use crate::data::Sheet;
use std::sync::Arc;

/// What `avenant check` says of a file.
pub struct FileSummary {
    pub name: String,
    pub file: String,
    pub rows: usize,
    pub totals: Vec<(String, f64)>,
    pub notes: Vec<String>,
    /// The cells themselves, with the sheet's row of headings and its rows of data.
    pub sheet: Arc<Sheet>,
    pub headings: Vec<String>,
    pub records: Vec<usize>,
    /// The headings that hold a value of the rules under another name.
    pub mapped: Vec<String>,
}
