//! Sums over many rows that lose no cents.

/// A sum that keeps what each addition rounds away, and gives it back at the end.
#[derive(Clone, Copy, Default)]
pub struct Total {
    sum: f64,
    lost: f64,
}

impl Total {
    pub fn of(values: &[f64]) -> f64 {
        let mut total = Total::default();
        for value in values {
            total.add(*value);
        }
        total.value()
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        add_keeping(&mut self.sum, &mut self.lost, value);
    }

    pub fn value(self) -> f64 {
        self.sum + self.lost
    }
}

/// Knuth's two-sum: the rounding error of an addition is found exactly, with no branch.
#[inline]
pub(super) fn add_keeping(sum: &mut f64, lost: &mut f64, value: f64) {
    let rounded = *sum + value;
    let taken = rounded - *sum;
    *lost += (*sum - (rounded - taken)) + (value - taken);
    *sum = rounded;
}
