//! A set of scenarios that was made elsewhere.

use super::curve::Curve;
use libm::exp;
use std::sync::Arc;

/// Path 0 is the central one, if the set has it; the scenarios follow.
pub struct ScenarioSet {
    pub name: String,
    pub scenarios: usize,
    pub has_central: bool,
    pub steps: usize,
    pub steps_per_year: f64,
    pub antithetic: bool,
    /// The deflator comes first.
    pub series: Vec<StoredSeries>,
    pub maturities: Vec<f64>,
    /// For each maturity, the logarithm of its price, by path and then by date.
    pub log_prices: Vec<Vec<f64>>,
    /// Whether the last forward rate goes on beyond the longest maturity.
    pub extrapolates: bool,
    pub curve: Curve,
}

pub struct StoredSeries {
    pub name: String,
    /// Whether it is a total-return index, and not just any value.
    pub is_index: bool,
    /// By path, and then by date.
    pub values: Vec<f64>,
}

impl ScenarioSet {
    /// The mean of a series over the scenarios, at one of the set's dates.
    pub fn mean(&self, series: &StoredSeries, date: usize) -> f64 {
        let paths = series.values.chunks(self.steps + 1).skip(self.has_central.into());
        paths.map(|path| path[date]).sum::<f64>() / self.scenarios as f64
    }
}

pub struct StoredPrices {
    pub(super) set: Arc<ScenarioSet>,
    pub(super) first_path: usize,
    pub(super) curve: Curve,
    pub(super) steps_per_year: f64,
}

impl StoredPrices {
    /// Forward rates are flat between the set's maturities.
    pub fn write(&self, step: usize, maturity: f64, first_lane: usize, prices: &mut [f64]) {
        let set = &*self.set;
        let time = step as f64 / self.steps_per_year;
        if set.maturities.last().is_none_or(|longest| maturity > *longest && !set.extrapolates) {
            return prices.fill(f64::NAN);
        }
        let shift = |time: f64| self.curve.log_price(time) - set.curve.log_price(time);
        let date = step * (set.steps_per_year / self.steps_per_year) as usize;
        let moved = shift(time + maturity) - shift(time);
        let above = set.maturities.partition_point(|known| *known < maturity).min(set.maturities.len() - 1);
        let start = above.checked_sub(1).map_or(0.0, |below| set.maturities[below]);
        let end = set.maturities[above];
        for (path, price) in (self.first_path + first_lane..).zip(prices) {
            let cell = path * (set.steps + 1) + date;
            let from = above.checked_sub(1).map_or(0.0, |below| set.log_prices[below][cell]);
            let to = set.log_prices[above][cell];
            *price = exp(to + (to - from) * (maturity - end) / (end - start) + moved);
        }
    }
}
