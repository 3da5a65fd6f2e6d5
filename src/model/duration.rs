//! Exact durations. A twelfth has no exact binary form, so 7 years and 12 months may add up to a hair under 8 years.
//! Each duration that is computed or read is therefore put back on the half-month that it stands for. Equal durations
//! then have equal bits, however they were written, and they compare, divide and key tables exactly.

use super::exponential::ROUNDER;
use super::operation::Binary;
use super::term::{Form, Term};
use super::unit::{MONTHS, Type, YEARS};

const HALF_MONTHS_IN_YEAR: f64 = 24.0;
/// In half-months: about a hundredth of a second.
const NOISE: f64 = 1e-8;

/// The half-month that a number of years stands for, or the number itself if it lies between two. It serves a
/// number of months too, whose halves are among its twenty-fourths.
#[inline(always)]
pub fn exact(duration: f64) -> f64 {
    let count = duration * HALF_MONTHS_IN_YEAR;
    let nearest = (count + ROUNDER) - ROUNDER;
    if (count - nearest).abs() <= NOISE { nearest / HALF_MONTHS_IN_YEAR } else { duration }
}

/// One duration over another of the same unit, counted in half-months where both are made of them.
#[inline(always)]
pub fn ratio(duration: f64, other: f64) -> f64 {
    let counts = [duration, other].map(|each| each * HALF_MONTHS_IN_YEAR);
    let are_whole = counts.iter().all(|count| (count + ROUNDER) - ROUNDER == *count);
    if are_whole && other != 1.0 { counts[0] / counts[1] } else { duration / other }
}

impl Type {
    pub fn is_duration(&self) -> bool {
        matches!(*self, Type::Amount(YEARS | MONTHS))
    }
}

impl Term {
    /// Whether both evaluators pass its value through [`exact`].
    pub fn needs_exactness(&self) -> bool {
        match self.form {
            _ if !self.value_type.is_duration() => false,
            // These hand on a value that is exact already.
            Form::Reference(..) | Form::Variable(_) | Form::If(..) | Form::Inlined { .. } => false,
            Form::Previous(..) | Form::Next(_) | Form::Opening(_) | Form::Final(_) => false,
            Form::Binary(Binary::Min | Binary::Max, ..) => false,
            // Half-months are exact in binary when they are counted in months.
            Form::Binary(Binary::Add | Binary::Subtract, ..) => self.value_type != Type::Amount(MONTHS),
            _ => true,
        }
    }
}
