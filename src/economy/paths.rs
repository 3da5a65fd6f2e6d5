//! A block of consecutive scenarios, in the layout that the engine reads: by step, then by scenario.

use super::stored::StoredPrices;
use super::{Curve, RateModel};
use crate::engine::Paths;
use crate::model::exponential::exponentiate;
use fearless_simd::Level;
use std::fmt;
use std::sync::Arc;

/// The series that discounts a flow to the valuation date.
pub const DEFLATOR: &str = "deflator";

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub enum Scenario {
    Central,
    /// Counted from 0 here, and from 1 for users, whose 0 is the central scenario.
    Drawn(usize),
}

impl Scenario {
    pub fn numbered(number: usize) -> Scenario {
        number.checked_sub(1).map_or(Scenario::Central, Scenario::Drawn)
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Scenario::Central => formatter.write_str("the central scenario"),
            Scenario::Drawn(position) => write!(formatter, "scenario {}", position + 1),
        }
    }
}

pub struct PathBlock {
    pub lanes: usize,
    pub series: Vec<Series>,
    pub prices: Prices,
}

#[derive(Clone)]
pub enum Series {
    /// By step, and then by scenario.
    Own(Vec<f64>),
    /// Draws that the user supplies, from this scenario on. Those of the valuation date are zero.
    Drawn(Arc<Draws>, usize),
    /// The same values at every step.
    Constant(Vec<f64>),
}

/// For each step from the valuation date, one draw for each scenario.
pub type Draws = Vec<Vec<f64>>;

pub enum Prices {
    /// From each factor of the model, by step and then by scenario.
    Modelled {
        curve: Curve,
        rates: RateModel,
        steps_per_year: f64,
        factors: Vec<Vec<f64>>,
        /// The model's variance and loadings after each whole number of steps.
        by_steps: Vec<(f64, [f64; 2])>,
    },
    Stored(StoredPrices),
}

impl PathBlock {
    /// Keeps the series that are `wanted`, in that order, out of those that it has `named`.
    pub fn arranged(mut self, named: &[&str], wanted: &[&str]) -> PathBlock {
        let mut series = std::mem::take(&mut self.series).into_iter().map(Some).collect::<Vec<_>>();
        let mut take = |name: &&str| series[named.iter().position(|known| known == name)?].take();
        let missing = || Series::Constant(vec![f64::NAN; self.lanes]);
        let series = wanted.iter().map(|name| take(name).unwrap_or_else(missing)).collect();
        PathBlock { series, ..self }
    }

    pub fn cells(&self) -> usize {
        self.series.iter().map(|series| if let Series::Own(values) = series { values.len() } else { 0 }).sum()
    }
}

impl Paths for PathBlock {
    fn series(&self, series: usize, step: usize) -> &[f64] {
        match &self.series[series] {
            Series::Own(values) => &values[step * self.lanes..][..self.lanes],
            Series::Drawn(draws, first) => &draws[step][*first..][..self.lanes],
            Series::Constant(values) => values,
        }
    }

    fn zero_coupons(&self, step: usize, maturity: f64, first_lane: usize, prices: &mut [f64]) {
        if !(0.0..f64::INFINITY).contains(&maturity) {
            return prices.fill(f64::NAN);
        }
        match &self.prices {
            Prices::Modelled { curve, rates, steps_per_year, factors, by_steps } => {
                let known = |term: f64| {
                    let steps = (term * steps_per_year + 0.5) as usize;
                    by_steps.get(steps).filter(|_| steps as f64 / steps_per_year == term)
                };
                let variance = |term| known(term).map_or_else(|| rates.integrated_variance(term), |known| known.0);
                let time = step as f64 / steps_per_year;
                let convexity = 0.5 * (variance(maturity) - variance(time + maturity) + variance(time));
                prices.fill(curve.log_price(time + maturity) - curve.log_price(time) + convexity);
                let loadings = known(maturity).map_or_else(|| rates.loadings(maturity), |known| known.1);
                for (loading, factor) in loadings.into_iter().zip(factors) {
                    prices
                        .iter_mut()
                        .zip(&factor[step * self.lanes + first_lane..])
                        .for_each(|(price, factor)| *price -= loading * factor);
                }
                exponentiate(Level::new(), prices);
            }
            Prices::Stored(stored) => stored.write(step, maturity, first_lane, prices),
        }
    }
}
