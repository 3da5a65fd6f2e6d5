//! A block of consecutive scenarios, in the layout that the engine reads: by step, then by scenario.

use super::stored::StoredPrices;
use super::{Curve, RateModel};
use crate::engine::Paths;
use std::fmt;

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
    pub series: Vec<Vec<f64>>,
    pub prices: Prices,
}

pub enum Prices {
    /// From each factor of the model, by step and then by scenario.
    Modelled {
        curve: Curve,
        rates: RateModel,
        steps_per_year: f64,
        factors: Vec<Vec<f64>>,
    },
    Stored(StoredPrices),
}

impl PathBlock {
    /// Keeps the series that are `wanted`, in that order, out of those that it has `named`.
    pub fn arranged(mut self, named: &[&str], wanted: &[&str]) -> PathBlock {
        let cells = self.series.first().map_or(0, Vec::len);
        let mut take =
            |name: &&str| named.iter().position(|known| known == name).map(|at| std::mem::take(&mut self.series[at]));
        let series = wanted.iter().map(|name| take(name).unwrap_or_else(|| vec![f64::NAN; cells])).collect();
        PathBlock { series, ..self }
    }
}

impl Paths for PathBlock {
    fn series(&self, series: usize, step: usize) -> &[f64] {
        &self.series[series][step * self.lanes..][..self.lanes]
    }

    fn zero_coupons(&self, step: usize, maturity: f64, first_lane: usize, prices: &mut [f64]) {
        if !(0.0..f64::INFINITY).contains(&maturity) {
            return prices.fill(f64::NAN);
        }
        match &self.prices {
            Prices::Modelled { curve, rates, steps_per_year, factors } => {
                let (time, variance) = (step as f64 / steps_per_year, |term| rates.integrated_variance(term));
                let convexity = 0.5 * (variance(maturity) - variance(time + maturity) + variance(time));
                prices.fill(curve.log_price(time + maturity) - curve.log_price(time) + convexity);
                for (loading, factor) in rates.loadings(maturity).into_iter().zip(factors) {
                    prices
                        .iter_mut()
                        .zip(&factor[step * self.lanes + first_lane..])
                        .for_each(|(price, factor)| *price -= loading * factor);
                }
                prices.iter_mut().for_each(|price| *price = libm::exp(*price));
            }
            Prices::Stored(stored) => stored.write(step, maturity, first_lane, prices),
        }
    }
}
