//! The dates of a projection.

use crate::data::Date;

#[derive(Clone, Copy)]
pub struct Clock {
    pub valuation_date: Date,
    pub steps_per_year: f64,
    pub steps: usize,
}

impl Clock {
    /// The end of a step. Step 0 is the opening.
    pub fn date(&self, step: usize) -> Date {
        self.valuation_date.plus_months(step as f64 * 12.0 / self.steps_per_year)
    }
}
