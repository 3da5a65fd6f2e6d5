//! The results of a formula whose operands are small whole numbers, such as ages, in an array with one axis for each.
//! A strip is read from it with no hashing and no branch.

use super::arithmetic::STRIP;
use super::frame::Frame;
use super::memo::EMPTY;
use crate::compile::instruction::Call;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4, u64x4};

const MOST_CELLS: f64 = 32_768.0;
const VECTORS: usize = STRIP / 4;

#[derive(Clone, Default)]
pub struct Grid {
    axes: Vec<Axis>,
    /// The last axis runs fastest.
    cells: Vec<u64>,
    most_cells: f64,
    /// Once an operand is a fraction, or the operands are too far apart.
    pub is_given_up: bool,
}

#[derive(Clone, Copy)]
struct Axis {
    first: f64,
    length: f64,
}

impl Grid {
    pub fn new(most_cells: usize) -> Grid {
        Grid { most_cells: MOST_CELLS.min(most_cells as f64), ..Grid::default() }
    }

    /// Writes the call's target, and returns one bit for each lane whose result is not known.
    #[inline(always)]
    pub fn read(&self, level: Level, call: &Call, frame: &mut Frame, lanes: usize) -> u64 {
        let positions = match lanes {
            ..=4 => self.positions::<1>(level, call, frame),
            _ => self.positions::<VECTORS>(level, call, frame),
        };
        let (cells, target) = (&self.cells[..], frame.address(call.target.location));
        let results = &mut frame.memory[target..target + lanes];
        for (result, position) in results.iter_mut().zip(positions.as_flattened()) {
            *result = f64::from_bits(cells.get(*position as usize).copied().unwrap_or(EMPTY));
        }
        let unknown = results.iter().enumerate().map(|(lane, result)| u64::from(result.to_bits() == EMPTY) << lane);
        if results.iter().fold(false, |any, result| any | result.is_nan()) { unknown.sum() } else { 0 }
    }

    #[inline(always)]
    fn positions<const COUNT: usize>(&self, level: Level, call: &Call, frame: &Frame) -> [[u64; 4]; VECTORS] {
        // A whole number that is added to this stands in its last bits.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let mut bits = [[0; 4]; VECTORS];
        dispatch!(level, simd => {
            let mut positions = [f64x4::splat(simd, 0.0); COUNT];
            for (axis, operand) in self.axes.iter().zip(&call.operands) {
                let keys = frame.memory[frame.address(operand.location)..][..STRIP].as_chunks::<4>().0;
                for (position, own) in positions.iter_mut().zip(keys) {
                    let key = if operand.has_lanes { f64x4::load_array_ref(simd, own) } else { f64x4::splat(simd, keys[0][0]) };
                    let nearest = key.round_ties_even().max(axis.first).min(axis.first + axis.length - 1.0);
                    let offset = nearest.simd_eq(key).select(key - axis.first, f64x4::splat(simd, MOST_CELLS));
                    *position = *position * axis.length + offset;
                }
            }
            for (bits, position) in bits.iter_mut().zip(positions) {
                *bits = *((position + SHIFT).bitcast::<u64x4<_>>() ^ SHIFT.to_bits());
            }
        });
        bits
    }

    /// Faulty operands are not kept. They arise in rows that have left, which must not cost the others their grid.
    pub fn put(&mut self, count: usize, operand: impl Fn(usize) -> f64 + Copy, result: f64) {
        if self.is_given_up || (0..count).any(|at| !operand(at).is_finite()) {
            return;
        } else if (0..count).any(|at| f64::from(operand(at) as i32) != operand(at)) {
            return *self = Grid { is_given_up: true, ..Grid::default() };
        }
        if self.position(operand).is_none() {
            self.widen(count, operand);
        }
        if let Some(position) = self.position(operand) {
            self.cells[position] = result.to_bits();
        }
    }

    fn position(&self, operand: impl Fn(usize) -> f64) -> Option<usize> {
        let along = |position: f64, (at, axis): (usize, &Axis)| {
            let offset = operand(at) - axis.first;
            (0.0..axis.length).contains(&offset).then_some(position * axis.length + offset)
        };
        let position = self.axes.iter().enumerate().try_fold(0.0, along)?;
        (!self.cells.is_empty()).then_some(position as usize)
    }

    /// An axis that must grow takes half as much again, so that it seldom has to.
    fn widen(&mut self, count: usize, operand: impl Fn(usize) -> f64) {
        let wider = |at: usize| match (self.axes.get(at), operand(at)) {
            (None, key) => Axis { first: key, length: 1.0 },
            (Some(&Axis { first, length }), key) => {
                let spare = (length / 2.0).floor();
                let low = if key < first { key - spare } else { first };
                let end = if key >= first + length { key + 1.0 + spare } else { first + length };
                Axis { first: low, length: end - low }
            }
        };
        let axes: Vec<Axis> = (0..count).map(wider).collect();
        let size: f64 = axes.iter().map(|axis| axis.length).product();
        if size > self.most_cells {
            return *self = Grid { is_given_up: true, ..Grid::default() };
        }
        let old = std::mem::replace(self, Grid { axes, cells: vec![EMPTY; size as usize], ..*self });
        for (position, bits) in old.cells.iter().enumerate().filter(|(_, bits)| **bits != EMPTY) {
            let key = |at: usize| {
                let stride: f64 = old.axes[at + 1..].iter().map(|axis| axis.length).product();
                old.axes[at].first + (position / stride as usize % old.axes[at].length as usize) as f64
            };
            self.position(key).into_iter().for_each(|position| self.cells[position] = *bits);
        }
    }
}
