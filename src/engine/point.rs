//! One row at one step.

use crate::model::{EntityId, ROOT};

/// A row and a date. Step 0 is the opening.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub entity: EntityId,
    pub row: usize,
    pub step: usize,
}

impl Point {
    pub const START: Point = Point { entity: ROOT, row: 0, step: 0 };
}
