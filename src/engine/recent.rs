//! Computes a costly instruction only in the lanes whose operands differ from those of its last run. From one month to
//! the next, an age or a yearly rate changes in one row out of twelve.

use super::kernels::Lanes;
use crate::compile::program::ROWS_IN_GROUP;
use fearless_simd::{Level, dispatch};

pub struct Recent {
    operands: Vec<[u64; ROWS_IN_GROUP]>,
    results: [f64; ROWS_IN_GROUP],
}

impl Recent {
    /// As in a `Memo`, faulty operands start out with a faulty result.
    pub fn new(operands: usize) -> Recent {
        Recent { operands: vec![[u64::MAX; ROWS_IN_GROUP]; operands], results: [f64::NAN; ROWS_IN_GROUP] }
    }

    /// The lanes are rows, so there is one group of them at most.
    #[inline(always)]
    pub fn update(
        &mut self,
        level: Level,
        target: &mut [f64],
        operands: &[Lanes],
        mut compute: impl FnMut(usize) -> f64,
    ) {
        let mut changes = [0; ROWS_IN_GROUP];
        let changes = &mut changes[..target.len()];
        for (known, operand) in self.operands.iter_mut().zip(operands) {
            note_changes(level, changes, known, *operand);
        }
        // Listing the lanes first takes no branch that depends on the data.
        let (mut changed, mut count) = ([0u8; ROWS_IN_GROUP], 0);
        for (lane, change) in changes.iter().enumerate() {
            changed[count % ROWS_IN_GROUP] = lane as u8;
            count += usize::from(*change != 0);
        }
        changed[..count].iter().for_each(|lane| self.results[usize::from(*lane)] = compute(usize::from(*lane)));
        target.copy_from_slice(&self.results[..target.len()]);
    }
}

fn note_changes(level: Level, changes: &mut [u64], known: &mut [u64], operand: Lanes) {
    let note = |change: &mut u64, known: &mut u64, value: f64| {
        *change |= std::mem::replace(known, value.to_bits()) ^ value.to_bits()
    };
    let pairs = changes.iter_mut().zip(known);
    dispatch!(level, _ => match operand {
        Lanes::Each(values) => pairs.zip(values).for_each(|((change, known), value)| note(change, known, *value)),
        Lanes::All(value) => pairs.for_each(|(change, known)| note(change, known, value)),
    })
}
