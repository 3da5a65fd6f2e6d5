//! The results of a formula by its operands. A memo grows with the number of operands that it meets, up to a limit,
//! and then starts afresh.

use super::grid::EMPTY;
use super::grid::Grid;
use std::sync::{Mutex, PoisonError};

const FEWEST_ENTRIES: usize = 64;
const MOST_CELLS: usize = 1 << 18;
/// For all the memos of one thread.
const MOST_CELLS_IN_ALL: usize = 1 << 22;

#[derive(Clone)]
pub struct Memo {
    /// Each entry is its result, then its operands. An entry whose place is taken stands in the next free one.
    cells: Vec<u64>,
    /// One less than the number of entries.
    mask: usize,
    filled: usize,
    most_cells: usize,
    /// It takes the place of the entries for as long as the operands are small whole numbers.
    pub grid: Grid,
}

/// The memos of one program, which pass from each piece of work to the next.
#[derive(Default)]
pub struct Memos(Mutex<Vec<Vec<Memo>>>);

impl Memos {
    pub fn lend(&self, count: usize) -> Vec<Memo> {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.unwrap_or_else(|| vec![Memo::new((MOST_CELLS_IN_ALL / count.max(1)).min(MOST_CELLS)); count])
    }

    pub fn take_back(&self, memos: Vec<Memo>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(memos);
    }
}

impl Memo {
    fn new(most_cells: usize) -> Memo {
        Memo { cells: vec![], mask: 0, filled: 0, most_cells, grid: Grid::new(most_cells) }
    }

    /// `operand` gives the bits of each of `count` operands.
    #[inline(always)]
    pub fn get(&self, count: usize, operand: impl Fn(usize) -> u64 + Copy) -> Option<f64> {
        self.cells.get(self.find(count, operand)).filter(|bits| **bits != EMPTY).map(|bits| f64::from_bits(*bits))
    }

    pub fn put(&mut self, count: usize, operand: impl Fn(usize) -> u64 + Copy, result: f64) {
        if 3 * self.filled >= self.mask {
            self.make_room(count);
        }
        let start = self.find(count, operand);
        self.filled += usize::from(self.cells[start] == EMPTY);
        self.cells[start] = result.to_bits();
        (0..count).for_each(|at| self.cells[start + 1 + at] = operand(at));
    }

    /// The start of the entry of these operands, or of the free one that they would take.
    #[inline(always)]
    fn find(&self, count: usize, operand: impl Fn(usize) -> u64 + Copy) -> usize {
        let mix = |hash: u64, at| {
            let product = u128::from(hash ^ operand(at).rotate_left(32)) * 0x9E37_79B9_7F4A_7C15;
            (product >> 64) as u64 ^ product as u64
        };
        let mut entry = ((0..count).fold(0, mix) >> 32) as usize;
        loop {
            let start = (entry & self.mask) * (count + 1);
            match self.cells.get(start..start + count + 1) {
                Some(cells) if cells[0] != EMPTY && (0..count).any(|at| cells[1 + at] != operand(at)) => entry += 1,
                _ => return start,
            }
        }
    }

    fn make_room(&mut self, count: usize) {
        let entries = (4 * (self.mask + 1)).max(FEWEST_ENTRIES);
        if entries * (count + 1) > self.most_cells && !self.cells.is_empty() {
            self.filled = 0;
            return self.cells.fill(EMPTY);
        }
        let smaller = std::mem::replace(&mut self.cells, vec![EMPTY; entries * (count + 1)]);
        self.mask = entries - 1;
        for entry in smaller.chunks(count + 1).filter(|entry| entry[0] != EMPTY) {
            let start = self.find(count, |at| entry[1 + at]);
            self.cells[start..=start + count].copy_from_slice(entry);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_memo_never_gives_a_wrong_value_as_it_grows_and_starts_afresh() {
        let (mut memo, mut found) = (Memo::new(MOST_CELLS), 0);
        let key = |number: u32| move |at: usize| f64::from([number / 300, number % 300][at]).to_bits();
        for number in 0..100_000 {
            assert_eq!(memo.get(2, key(number)), None);
            memo.put(2, key(number), f64::from(number));
            let earlier = memo.get(2, key(number / 2));
            assert!(earlier.is_none_or(|value| value == f64::from(number / 2)));
            found += usize::from(earlier.is_some());
        }
        assert!((20_000..100_000).contains(&found) && memo.cells.len() <= MOST_CELLS, "{found}");
    }
}
