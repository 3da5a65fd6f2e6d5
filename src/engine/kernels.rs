//! The loops over lanes that calls use. They hold no arithmetic of their own, so every SIMD level gives the same bits.

use crate::compile::instruction::Operand;
use crate::model::duration;
use crate::model::exponential::exponentiate;
use crate::model::operation::{Binary, Unary};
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

#[inline(always)]
pub fn lanes(memory: &[f64], address: usize, operand: Operand, count: usize) -> Lanes<'_> {
    if operand.has_lanes { Lanes::Each(&memory[address..][..count]) } else { Lanes::All(memory[address]) }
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

/// The memory around a target, from which operands are read.
pub struct Sources<'a> {
    before: &'a [f64],
    after: &'a [f64],
    lanes: usize,
}

impl<'a> Sources<'a> {
    #[inline(always)]
    pub fn around(memory: &'a mut [f64], target: usize, lanes: usize) -> (&'a mut [f64], Sources<'a>) {
        let (before, rest) = memory.split_at_mut(target);
        let (target, after) = rest.split_at_mut(lanes);
        (target, Sources { before, after, lanes })
    }

    #[inline(always)]
    pub fn cells(&self, address: usize) -> &'a [f64] {
        if address < self.before.len() {
            &self.before[address..]
        } else {
            &self.after[address - self.before.len() - self.lanes..]
        }
    }

    #[inline(always)]
    pub fn lanes(&self, address: usize, has_lanes: bool) -> Lanes<'a> {
        let cells = self.cells(address);
        if has_lanes { Lanes::Each(&cells[..self.lanes]) } else { Lanes::All(cells[0]) }
    }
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
    match operation {
        Unary::Exp => {
            copy(target, a);
            exponentiate(level, target)
        }
        Unary::ExactDuration => {
            dispatch!(level, _ => with_lanes!(target.len(); a; each(target, |lane, _| duration::exact(a(lane)))))
        }
        _ => each(target, |lane, _| operation.apply(a.at(lane))),
    }
}

pub fn binary(level: Level, operation: Binary, target: &mut [f64], a: Lanes, b: Lanes) {
    match (operation, a, b) {
        (Binary::RoundDown, Lanes::Each(values), Lanes::All(multiple)) => dispatch!(level, _ => {
            let values = &values[..target.len()];
            each(target, |lane, _| Binary::RoundDown.apply(values[lane], multiple))
        }),
        _ => each(target, |lane, _| operation.apply(a.at(lane), b.at(lane))),
    }
}

/// Combines each lane of the target with the operand.
pub fn combine(level: Level, operation: Binary, target: &mut [f64], a: Lanes) {
    match operation {
        Binary::Add => dispatch!(level, _ => with_lanes!(target.len(); a; each(target, |lane, sum| sum + a(lane)))),
        _ => each(target, |lane, sum| operation.apply(sum, a.at(lane))),
    }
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
        match operation {
            Binary::Add => with_lanes!(target.len(); a; each(target, |lane, sum| masked(lane, sum + a(lane), sum))),
            Binary::Multiply => with_lanes!(target.len(); a; each(target, |lane, sum| masked(lane, sum * a(lane), sum))),
            _ => each(target, |lane, sum| masked(lane, operation.apply(sum, a.at(lane)), sum)),
        }
    })
}
