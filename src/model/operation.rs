//! The arithmetic of the language, shared by constant folding and by both evaluators.
//!
//! A fault travels as a value that is not finite, so no operation may turn such an operand into a finite result.
//! Those that could (`min`, a comparison, a division) add `operand * 0`, which is zero unless the operand is faulty.
//! The sign of a zero means nothing: no operation turns it into a difference of value, and outputs drop it.

use super::duration;
use super::exponential::{ROUNDER, exp};
use crate::syntax::calendar;
use chrono::Datelike;

/// The relative error that rounding to a multiple puts down to binary arithmetic.
pub const NOISE: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Absolute,
    SquareRoot,
    Exp,
    Ln,
    NormalProbability,
    YearOf,
    MonthOf,
    DayOf,
    ExactDuration,
    /// The one operation that hides a fault. It reads columns only, where a fault is a blank cell.
    IsGiven,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    RoundDown,
    RoundUp,
    RoundHalfAway,
    RoundHalfEven,
    AddMonths,
    AddDays,
    MonthsBetween,
    DivideDurations,
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, x: f64) -> f64 {
        let part = |read: fn(&chrono::NaiveDate) -> f64| calendar::date(x).as_ref().map_or(f64::NAN, read);
        match self {
            Unary::Absolute => x.abs(),
            Unary::SquareRoot => x.sqrt(),
            Unary::Exp => exp(x),
            Unary::Ln => libm::log(x),
            Unary::NormalProbability => normal_probability(x) + x * 0.0,
            Unary::YearOf => part(|date| date.year().into()),
            Unary::MonthOf => part(|date| date.month().into()),
            Unary::DayOf => part(|date| date.day().into()),
            Unary::IsGiven => f64::from(x.is_finite()),
            Unary::ExactDuration => duration::exact(x),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let taint = (a - b) * 0.0;
        let truth = |holds: bool| if holds { 1.0 } else { 0.0 } + taint;
        match self {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide => a / b + b * 0.0,
            Binary::Power => libm::pow(a, b) + taint,
            Binary::Min => (if a < b { a } else { b }) + taint,
            Binary::Max => (if a > b { a } else { b }) + taint,
            Binary::Less => truth(a < b),
            Binary::LessOrEqual => truth(a <= b),
            Binary::Equal => truth(a == b),
            Binary::NotEqual => truth(a != b),
            Binary::RoundDown => rounded(a, b, f64::floor),
            Binary::RoundUp => rounded(a, b, f64::ceil),
            Binary::RoundHalfAway => rounded(a, b, f64::round),
            Binary::RoundHalfEven => rounded(a, b, f64::round_ties_even),
            Binary::AddMonths => calendar::add_months(a, b).unwrap_or(f64::NAN),
            Binary::AddDays => {
                whole(b).map(|days| a + days).filter(|day| calendar::date(*day).is_some()).unwrap_or(f64::NAN)
            }
            Binary::DivideDurations => duration::ratio(a, b) + b * 0.0,
            Binary::MonthsBetween => calendar::months_between(a, b).unwrap_or(f64::NAN),
        }
    }

    /// What a sum, product, minimum or maximum starts from.
    pub fn identity(self) -> f64 {
        match self {
            Binary::Multiply => 1.0,
            Binary::Min => 1e300,
            Binary::Max => -1e300,
            _ => 0.0,
        }
    }
}

/// The standard normal distribution function.
pub fn normal_probability(x: f64) -> f64 {
    0.5 * libm::erfc(-x * std::f64::consts::FRAC_1_SQRT_2)
}

/// The whole number that a bound or an index stands for.
#[inline(always)]
pub fn whole(x: f64) -> Option<f64> {
    let nearest = (x + ROUNDER) - ROUNDER;
    ((x - nearest).abs() < 1e-9 && x.abs() < 1e15).then_some(nearest)
}

/// Rounds to a multiple as a decimal calculation would: 1.005 is a tie, although its binary form lies just below one.
#[inline(always)]
fn rounded(value: f64, multiple: f64, round: impl Fn(f64) -> f64) -> f64 {
    let count = value / multiple;
    let nearest_half = (count * 2.0).round_ties_even() * 0.5;
    let count = round(if (count - nearest_half).abs() <= NOISE * count.abs() { nearest_half } else { count });
    // Dividing by 100 gives the nearest cent; multiplying by 0.01 may not.
    let parts = (1.0 / multiple).round_ties_even();
    let result = if (parts * multiple - 1.0).abs() <= NOISE { count / parts } else { count * multiple };
    if multiple > 0.0 { result } else { f64::NAN }
}

#[cfg(test)]
mod tests {
    use super::Binary::*;
    use super::*;

    #[test]
    fn rounding_follows_decimal_arithmetic() {
        assert_eq!(RoundHalfAway.apply(1.005, 0.01), 1.01);
        assert_eq!(RoundHalfAway.apply(-2.675, 0.01), -2.68);
        assert_eq!(RoundHalfEven.apply(2.665, 0.01), 2.66);
        assert_eq!(RoundHalfEven.apply(2500.0, 1000.0), 2000.0);
        assert_eq!(RoundDown.apply(0.6 * 0.0125, 0.0025), 0.0075);
        assert_eq!(RoundDown.apply(-1.0 / 12.0, 1.0), -1.0);
        assert_eq!(RoundUp.apply(0.1 + 0.2, 0.1), 0.3);
    }

    #[test]
    fn no_operation_hides_a_fault() {
        let binaries = [
            Add,
            Subtract,
            Multiply,
            Divide,
            Power,
            Min,
            Max,
            Less,
            LessOrEqual,
            Equal,
            NotEqual,
            RoundDown,
            RoundUp,
            RoundHalfAway,
            RoundHalfEven,
            AddMonths,
            AddDays,
            MonthsBetween,
            DivideDurations,
        ];
        use Unary::*;
        for fault in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            for (operation, sound) in binaries.iter().flat_map(|binary| [0.0, 1.0, -2.0].map(|sound| (binary, sound))) {
                assert!(!operation.apply(fault, sound).is_finite(), "{operation:?}({fault}, {sound})");
                assert!(!operation.apply(sound, fault).is_finite(), "{operation:?}({sound}, {fault})");
            }
            for operation in [Absolute, SquareRoot, Exp, Ln, NormalProbability, YearOf, MonthOf, DayOf, ExactDuration] {
                assert!(!operation.apply(fault).is_finite(), "{operation:?}({fault})");
            }
        }
    }
}
