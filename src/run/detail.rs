//! What a run is asked for.

use crate::economy::Scenario;
use serde::{Deserialize, Serialize};

/// What is wanted besides the results.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Detail {
    pub by_date: bool,
    pub by_row: bool,
    pub keep_paths: bool,
    /// Values to give besides the product's own outputs. With `by_row`, they are given for each row and date.
    pub outputs: Vec<String>,
    /// One scenario to run in place of them all.
    pub only: Option<Scenario>,
}
