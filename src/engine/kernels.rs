//! The loops over lanes. Each is compiled for every SIMD level, and for every mix of operands that have lanes and
//! operands that do not. They hold no arithmetic of their own, so every level gives the same bits.

use crate::model::operation::{self, Binary, Unary};
use fearless_simd::{Level, dispatch};

#[derive(Clone, Copy)]
pub enum Lanes<'a> {
    Each(&'a [f64]),
    All(f64),
}

impl Lanes<'_> {
    #[inline(always)]
    pub fn at(self, lane: usize) -> f64 {
        match self {
            Lanes::Each(values) => values[lane],
            Lanes::All(value) => value,
        }
    }
}

/// Runs `$body` with each name bound to a function from lane to value, once for each mix of operands.
macro_rules! with_lanes {
    ($count:expr; ; $body:expr) => { $body };
    ($count:expr; $first:ident $($rest:ident)*; $body:expr) => {
        match $first {
            Lanes::Each(values) => {
                let values = &values[..$count];
                let $first = |lane: usize| values[lane];
                with_lanes!($count; $($rest)*; $body)
            }
            Lanes::All(value) => {
                let $first = |_: usize| value;
                with_lanes!($count; $($rest)*; $body)
            }
        }
    };
}

/// Runs `$body` with `$name` as a constant for each variant listed, and `$other` for the rest.
macro_rules! with_constant {
    ($value:expr, $name:ident: $kind:ident in [$($variant:ident)*] => $body:expr, else $other:expr) => {
        match $value {
            $($kind::$variant => {
                const $name: $kind = $kind::$variant;
                $body
            })*
            _ => $other,
        }
    };
}

/// Sets each lane from its number and its present value.
#[inline(always)]
fn each(target: &mut [f64], value: impl Fn(usize, f64) -> f64) {
    // An index, and not an iterator, lets the compiler see that the operands are long enough.
    #[allow(clippy::needless_range_loop)]
    for lane in 0..target.len() {
        target[lane] = value(lane, target[lane]);
    }
}

pub fn copy(target: &mut [f64], source: Lanes) {
    match source {
        Lanes::Each(values) => target.copy_from_slice(values),
        Lanes::All(value) => target.fill(value),
    }
}

pub fn unary(level: Level, operation: Unary, target: &mut [f64], a: Lanes) {
    with_constant!(operation, FIXED: Unary in [Absolute SquareRoot] =>
        dispatch!(level, _ => with_lanes!(target.len(); a; each(target, |lane, _| FIXED.apply(a(lane))))),
        else each(target, |lane, _| operation.apply(a.at(lane))))
}

pub fn binary(level: Level, operation: Binary, target: &mut [f64], a: Lanes, b: Lanes) {
    if let (Binary::RoundDown, Lanes::All(1.0)) = (operation, b) {
        // As a constant, the multiple takes its divisions away.
        return dispatch!(level, _ => with_lanes!(target.len(); a; each(target, |lane, _| Binary::RoundDown.apply(a(lane), 1.0))));
    }
    with_constant!(operation, FIXED: Binary in [Add Subtract Multiply Divide Min Max Less LessOrEqual Equal NotEqual RoundDown] =>
        dispatch!(level, _ => with_lanes!(target.len(); a b; each(target, |lane, _| FIXED.apply(a(lane), b(lane))))),
        else each(target, |lane, _| operation.apply(a.at(lane), b.at(lane))))
}

pub fn pair(level: Level, [inner, outer]: [Binary; 2], flipped: bool, target: &mut [f64], [a, b, c]: [Lanes; 3]) {
    macro_rules! run {
        (|$first:ident, $other:ident| $result:expr) => {
            dispatch!(level, _ => with_lanes!(target.len(); a b c; each(target, |lane, _| {
                let ($first, $other) = (INNER.apply(a(lane), b(lane)), c(lane));
                $result
            })))
        };
    }
    with_constant!(inner, INNER: Binary in [Add Subtract Multiply] => match (outer, flipped) {
        (Binary::Add, _) => run!(|first, other| first + other),
        (Binary::Subtract, false) => run!(|first, other| first - other),
        (Binary::Subtract, true) => run!(|first, other| other - first),
        _ => run!(|first, other| first * other),
    }, else each(target, |lane, _| outer.apply(inner.apply(a.at(lane), b.at(lane)), c.at(lane))))
}

pub fn select(level: Level, target: &mut [f64], [condition, yes, no]: [Lanes; 3]) {
    match condition {
        Lanes::All(0.0) => copy(target, no),
        Lanes::All(1.0) => copy(target, yes),
        Lanes::All(fault) => target.fill(fault),
        Lanes::Each(conditions) => dispatch!(level, _ => {
            let conditions = &conditions[..target.len()];
            with_lanes!(target.len(); yes no; each(target, |lane, _| operation::select(conditions[lane], yes(lane), no(lane))))
        }),
    }
}

/// Combines each lane of the target with the operand.
pub fn combine(level: Level, operation: Binary, target: &mut [f64], a: Lanes) {
    with_constant!(operation, FIXED: Binary in [Add] =>
        dispatch!(level, _ => with_lanes!(target.len(); a; each(target, |lane, sum| FIXED.apply(sum, a(lane))))),
        else each(target, |lane, sum| operation.apply(sum, a.at(lane))))
}

pub fn add_product(level: Level, target: &mut [f64], a: Lanes, b: Lanes) {
    dispatch!(level, _ => with_lanes!(target.len(); a b; each(target, |lane, sum| sum + a(lane) * b(lane))))
}

/// Combines only the lanes whose bounds hold the index.
pub fn combine_within(
    level: Level,
    operation: Binary,
    target: &mut [f64],
    a: Lanes,
    index: f64,
    [low, high]: [&[f64]; 2],
) {
    dispatch!(level, _ => {
        let (low, high) = (&low[..target.len()], &high[..target.len()]);
        let masked = |lane: usize, combined: f64, sum: f64| if (low[lane] <= index) & (index <= high[lane]) { combined } else { sum };
        with_constant!(operation, FIXED: Binary in [Add Multiply] =>
            with_lanes!(target.len(); a; each(target, |lane, sum| masked(lane, FIXED.apply(sum, a(lane)), sum))),
            else each(target, |lane, sum| masked(lane, operation.apply(sum, a.at(lane)), sum)))
    })
}
