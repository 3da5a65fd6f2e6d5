//! Dates outside the engine, which itself holds them as plain numbers.

use crate::syntax::calendar;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A day of the calendar. It is shown as 2025-12-31.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize, Serialize)]
pub struct Date(f64);

impl Date {
    pub(crate) fn from_days(days_since_1970: f64) -> Date {
        Date(days_since_1970)
    }

    /// The days since 1970-01-01.
    pub fn days(self) -> f64 {
        self.0
    }

    /// Later by whole or half months.
    pub(crate) fn plus_months(self, months: f64) -> Date {
        Date(calendar::add_months(self.0, months).unwrap_or(f64::NAN))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&calendar::show(self.0))
    }
}
