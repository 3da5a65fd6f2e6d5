//! The results of a formula whose operands are small whole numbers, such as ages, in an array with one axis for each.
//! A strip is read from it with no hashing and no branch.

use super::arithmetic::{is_within, vector};
use super::frame::Frame;
use super::strip::STRIP;

use crate::compile::instruction::Call;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4, u64x4};

/// No arithmetic gives this pattern of bits.
pub const EMPTY: u64 = u64::MAX;

const MOST_CELLS: f64 = 32_768.0;

#[derive(Clone, Default)]
pub struct Grid {
    axes: Vec<Axis>,
    /// The last axis runs fastest. Their number is a power of two, and the last, always empty, stands for the outside.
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
        let unknown = match lanes {
            _ if self.cells.is_empty() => u64::MAX,
            ..=4 => dispatch!(level, simd => self.gather::<_, 1>(simd, call, frame, lanes)),
            _ => dispatch!(level, simd => self.gather::<_, { STRIP / 4 }>(simd, call, frame, lanes)),
        };
        unknown & u64::MAX >> (64 - lanes)
    }

    #[inline(always)]
    fn gather<S: Simd, const VECTORS: usize>(&self, simd: S, call: &Call, frame: &mut Frame, lanes: usize) -> u64 {
        // A whole number that is added to this stands in its last bits.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let (mut positions, outside) = ([f64x4::splat(simd, 0.0); VECTORS], self.cells.len() - 1);
        for (axis, operand) in self.axes.iter().zip(&call.operands) {
            let keys = &frame.memory[frame.address(operand.location)..][..4 * VECTORS];
            for (at, position) in positions.iter_mut().enumerate() {
                let key = vector(simd, keys, at, operand.has_lanes);
                let is_inside = key.round_ties_even().max(axis.first).min(axis.first + axis.length - 1.0).simd_eq(key);
                *position =
                    *position * axis.length + is_inside.select(key - axis.first, f64x4::splat(simd, MOST_CELLS));
            }
        }
        let (cells, target, mut unknown) = (&self.cells[..=outside], frame.address(call.target.location), 0);
        let results = frame.memory[target..][..4 * VECTORS].as_chunks_mut::<4>().0;
        for (at, (results, position)) in results.iter_mut().zip(positions).enumerate() {
            let [a, b, c, d] = *(position.min(outside as f64) + SHIFT).bitcast::<u64x4<S>>();
            let cell = |position: u64| cells[position as usize & outside];
            let bits = u64x4::load_array(simd, [cell(a), cell(b), cell(c), cell(d)]);
            unknown |= bits.simd_eq(EMPTY).to_bitmask() << (4 * at);
            let (found, old) = (bits.bitcast::<f64x4<S>>(), f64x4::load_array_ref(simd, results));
            (if lanes == 4 * VECTORS { found } else { is_within(simd, at, lanes).select(found, old) })
                .store_slice(results);
        }
        unknown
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
        if size >= self.most_cells {
            return *self = Grid { is_given_up: true, ..Grid::default() };
        }
        let old = std::mem::replace(
            self,
            Grid { axes, cells: vec![EMPTY; (size as usize + 1).next_power_of_two()], ..*self },
        );
        for (position, bits) in old.cells.iter().enumerate().filter(|(_, bits)| **bits != EMPTY) {
            let key = |at: usize| {
                let stride: f64 = old.axes[at + 1..].iter().map(|axis| axis.length).product();
                old.axes[at].first + (position / stride as usize % old.axes[at].length as usize) as f64
            };
            self.position(key).into_iter().for_each(|position| self.cells[position] = *bits);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_keeps_its_values_as_it_widens_and_gives_up_on_a_fraction() {
        let mut grid = Grid::new(usize::MAX);
        let keys: Vec<[f64; 2]> = (0..400).map(|at| [f64::from(at * 37 % 61 - 20), f64::from(at % 7)]).collect();
        keys.iter().for_each(|key| grid.put(2, |at| key[at], 100.0 * key[0] + key[1]));
        for key in keys {
            assert_eq!(f64::from_bits(grid.cells[grid.position(|at| key[at]).unwrap()]), 100.0 * key[0] + key[1]);
        }
        grid.put(2, |_| f64::NAN, 1.0);
        assert!(!grid.is_given_up);
        grid.put(2, |_| 0.5, 1.0);
        assert!(grid.is_given_up);
    }
}
