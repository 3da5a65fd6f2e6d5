//! A fixed-size memory of results by their operands. A clash evicts; it never gives a wrong value.

pub struct Memo {
    /// Each entry is its operands, then its result.
    entries: Vec<f64>,
    width: usize,
    shift: u32,
}

impl Memo {
    pub fn new(operands: usize, entries_log2: u32) -> Memo {
        // An empty entry maps faulty operands to a fault, which is right for any operation that reads them all.
        Memo {
            entries: vec![f64::from_bits(u64::MAX); (operands + 1) << entries_log2],
            width: operands + 1,
            shift: 64 - entries_log2,
        }
    }

    #[inline(always)]
    fn start(&self, operand: impl Fn(usize) -> f64) -> usize {
        let mix = |hash: u64, at| {
            (hash.rotate_left(29) ^ operand(at).to_bits().swap_bytes() ^ operand(at).to_bits())
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        ((0..self.width - 1).fold(0, mix) >> self.shift) as usize * self.width
    }

    #[inline(always)]
    pub fn get(&self, operand: impl Fn(usize) -> f64 + Copy) -> Option<f64> {
        let (result, known) = self.entries[self.start(operand)..][..self.width].split_last()?;
        known.iter().enumerate().all(|(at, known)| known.to_bits() == operand(at).to_bits()).then_some(*result)
    }

    #[inline(always)]
    pub fn put(&mut self, operand: impl Fn(usize) -> f64 + Copy, result: f64) {
        let (start, last) = (self.start(operand), self.width - 1);
        for (at, cell) in self.entries[start..=start + last].iter_mut().enumerate() {
            *cell = if at == last { result } else { operand(at) };
        }
    }
}
