//! Zero-coupon prices, which many rows read at the same few maturities.

use super::arithmetic::Strip;
use super::inputs::Paths;
use super::kernels::Lanes;

/// The number of maturities whose prices are remembered within a step.
const REMEMBERED_MATURITIES: usize = 127;

/// The zero-coupon prices that were read last, for all the scenarios of a block.
pub struct Prices {
    /// The step and the maturity of each entry.
    keys: Vec<(usize, f64)>,
    values: Vec<f64>,
    lanes: usize,
}

impl Prices {
    pub fn new(lanes: usize) -> Prices {
        Prices { keys: vec![(0, f64::NAN); REMEMBERED_MATURITIES], values: vec![], lanes }
    }

    pub fn write(&mut self, paths: &dyn Paths, step: usize, maturities: Lanes, target: &mut [f64], strip: Strip) {
        let Lanes::All(maturity) = maturities else {
            for lane in 0..target.len() {
                let scenario = if strip.by_scenario { strip.first_lane + lane } else { 0 };
                paths.zero_coupons(step, maturities.at(lane), scenario, &mut target[lane..=lane]);
            }
            return;
        };
        self.values.resize(REMEMBERED_MATURITIES * self.lanes, 0.0);
        let entry = (maturity * 24.0) as usize % REMEMBERED_MATURITIES;
        let prices = &mut self.values[entry * self.lanes..][..self.lanes];
        if std::mem::replace(&mut self.keys[entry], (step, maturity)) != (step, maturity) {
            paths.zero_coupons(step, maturity, 0, prices);
        }
        match strip.by_scenario {
            true => target.copy_from_slice(&prices[strip.first_lane..][..target.len()]),
            false => target.fill(prices[0]),
        }
    }
}
