//! An exponential with no branch and no table, so that a loop over it runs on SIMD lanes. It uses only operations
//! that round the same way on every processor.

use fearless_simd::{Level, dispatch};

/// The logarithm of 2 in two parts. The first ends in zeros, so its product with a whole number is exact.
const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xFFFF_FFFF);
const LN_2_LOW: f64 = (std::f64::consts::LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
/// Adding this rounds to a whole number, and leaves that number in the last bits.
pub const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The inverses of 2!, 3!, and so on.
const TAYLOR: [f64; 12] = {
    let (mut terms, mut factorial, mut at) = ([0.0; 12], 1.0, 0);
    while at < terms.len() {
        factorial *= (at + 2) as f64;
        terms[at] = 1.0 / factorial;
        at += 1;
    }
    terms
};

/// Within one unit of the last place. An operand that is not finite gives a fault.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let within = if x < -750.0 { -750.0 } else { x };
    let within = if within > 750.0 { 750.0 } else { within };
    let doublings = (within * std::f64::consts::LOG2_E + ROUNDER) - ROUNDER;
    let (high, low) = (within - doublings * LN_2_HIGH, doublings * LN_2_LOW);
    let rest = high - low;
    let square = rest * rest;
    let four = |at: usize| (TAYLOR[at] + TAYLOR[at + 1] * rest) + (TAYLOR[at + 2] + TAYLOR[at + 3] * rest) * square;
    let series = four(0) + (four(4) + four(8) * (square * square)) * (square * square);
    // Two powers of two reach the numbers near zero and near overflow, which one would not.
    let power_of_two = |rounded: f64| f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    let half = doublings * 0.5 + ROUNDER;
    let scaled = (1.0 + (high + (series * square - low))) * power_of_two(half);
    scaled * power_of_two(doublings - (half - ROUNDER) + ROUNDER) + x * 0.0
}

/// Replaces each value by its exponential.
pub fn exponentiate(level: Level, values: &mut [f64]) {
    dispatch!(level, _ => values.iter_mut().for_each(|value| *value = exp(*value)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_within_one_unit_of_the_last_place_of_libm_on_every_level() {
        let wide = (-760_000..=715_000).map(|at| f64::from(at) / 1000.0 + 1e-7);
        let operands: Vec<f64> = wide.chain((-100_000..100_000).map(|at| f64::from(at) * 1.234_567e-5)).collect();
        for level in [Level::baseline(), Level::new()] {
            let mut values = operands.clone();
            exponentiate(level, &mut values);
            for (x, value) in operands.iter().zip(values) {
                assert_eq!(value.to_bits(), exp(*x).to_bits());
                assert!(value.to_bits().abs_diff(libm::exp(*x).to_bits()) <= 1, "{x}: {value}");
            }
        }
        assert_eq!([exp(0.0), exp(1e6), exp(-1e6)], [1.0, f64::INFINITY, 0.0]);
    }
}
