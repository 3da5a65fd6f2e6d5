//! What a run gives.

use super::detail::Detail;
use super::estimate::Sample;
use super::figure::Figure;
use crate::model::EntityId;
use crate::model::unit::Type;
use crate::projection::{Clock, Manifest};
use crate::syntax::diagnostic::Diagnostic;
use std::ops::Range;

pub struct Run {
    pub detail: Detail,
    pub figures: Vec<Figure>,
    pub manifest: Manifest,
    pub clock: Clock,
    pub warnings: Vec<Diagnostic>,
    pub scenarios: Range<usize>,
    pub by_date: Vec<Output>,
    pub by_row: Vec<Output>,
    pub by_row_and_date: Vec<Output>,
    pub samples: Vec<Sample>,
}

/// A value by date, by row, or by date and then row.
#[derive(Clone)]
pub struct Output {
    pub name: String,
    pub entity: EntityId,
    pub value_type: Type,
    pub mean: Vec<f64>,
    pub central: Vec<f64>,
    /// For each cell, its value in each scenario that was kept.
    pub paths: Vec<Vec<f64>>,
}
