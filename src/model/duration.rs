//! Exact durations. A twelfth has no exact binary form, so 7 years and 12 months may add up to a hair under 8 years.
//! Each duration that is computed or read is therefore put back on the half-month that it stands for. Equal durations
//! then have equal bits, however they were written, and they compare, divide and key tables exactly.

use super::exponential::ROUNDER;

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
