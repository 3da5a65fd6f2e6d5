//! A set of scenarios that was made elsewhere.
//!
//! When the opening curve is moved, the set moves with it: deflators and prices are multiplied by the ratio of the two
//! curves, and indices divided by it. A set that passed the martingale tests on its own curve then passes on the new one.

use super::paths::{PathBlock, Prices, Series};
use super::{Curve, DEFLATOR, Generator};
use crate::syntax::diagnostic::{Diagnostic, error};
use libm::exp;
use std::ops::Range;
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

pub struct StoredPrices {
    set: Arc<ScenarioSet>,
    first_path: usize,
    curve: Curve,
    steps_per_year: f64,
}

impl ScenarioSet {
    pub fn check_fit(&self, generator: &Generator, scenarios: usize) -> Result<(), Diagnostic> {
        let (years, wanted) =
            (self.steps as f64 / self.steps_per_year, generator.steps as f64 / generator.steps_per_year);
        let (cause, hint) = if self.steps_per_year % generator.steps_per_year != 0.0 {
            (
                format!("has {} steps a year, and the product needs {}", self.steps_per_year, generator.steps_per_year),
                "give a set with shorter steps",
            )
        } else if years < wanted {
            (
                format!("is too short: it covers {years} years, and the product needs {wanted}"),
                "give a longer set, or `--set horizon=...`",
            )
        } else if self.scenarios < scenarios {
            (format!("has {} scenarios, and {scenarios} are asked for", self.scenarios), "ask for fewer")
        } else {
            return Ok(());
        };
        Err(error(format!("the scenario set {} {cause}", self.name)).hint(hint))
    }

    /// The mean of a series over the scenarios, at one of the set's dates.
    pub fn mean(&self, series: &StoredSeries, date: usize) -> f64 {
        let paths = series.values.chunks(self.steps + 1).skip(self.has_central.into());
        paths.map(|path| path[date]).sum::<f64>() / self.scenarios as f64
    }

    /// Consecutive scenarios on the generator's curve and steps or, with no range, the central one.
    pub fn block(self: &Arc<Self>, generator: &Generator, scenarios: Option<Range<usize>>) -> PathBlock {
        let (curve, steps_per_year) = (&generator.curve, generator.steps_per_year);
        let (stride, time) =
            ((self.steps_per_year / steps_per_year) as usize, |step: usize| step as f64 / steps_per_year);
        let offset = usize::from(self.has_central);
        let Some(paths) =
            scenarios.map(|range| range.start + offset..range.end + offset).or(self.has_central.then_some(0..1))
        else {
            // The central path follows the forward rates; what is not an asset takes its mean.
            let value = |series: &StoredSeries, step: usize| match (series.name.as_str(), series.is_index) {
                (DEFLATOR, _) => curve.price(time(step)),
                (_, true) => 1.0 / curve.price(time(step)),
                _ => self.mean(series, step * stride),
            };
            let series = self
                .series
                .iter()
                .map(|series| Series::Own((0..=generator.steps).map(|step| value(series, step)).collect()))
                .collect();
            return PathBlock { series, ..generator.block(None) };
        };
        let moved = |series: &StoredSeries| {
            let power = if series.name == DEFLATOR { 1.0 } else { -f64::from(series.is_index) };
            let at_step = |step: usize| {
                let factor = exp(power * (curve.log_price(time(step)) - self.curve.log_price(time(step))));
                paths.clone().map(move |path| series.values[path * (self.steps + 1) + step * stride] * factor)
            };
            Series::Own((0..=generator.steps).flat_map(at_step).collect())
        };
        let prices = Prices::Stored(StoredPrices {
            set: self.clone(),
            first_path: paths.start,
            curve: curve.clone(),
            steps_per_year,
        });
        PathBlock { lanes: paths.len(), series: self.series.iter().map(moved).collect(), prices }
    }
}

impl StoredPrices {
    /// Forward rates are flat between the set's maturities.
    pub fn write(&self, step: usize, maturity: f64, first_lane: usize, prices: &mut [f64]) {
        let (set, time) = (&*self.set, step as f64 / self.steps_per_year);
        if set.maturities.last().is_none_or(|longest| maturity > *longest && !set.extrapolates) {
            return prices.fill(f64::NAN);
        }
        let shift = |time: f64| self.curve.log_price(time) - set.curve.log_price(time);
        let (date, moved) =
            (step * (set.steps_per_year / self.steps_per_year) as usize, shift(time + maturity) - shift(time));
        let above = set.maturities.partition_point(|known| *known < maturity).min(set.maturities.len() - 1);
        let (start, end) = (above.checked_sub(1).map_or(0.0, |below| set.maturities[below]), set.maturities[above]);
        for (path, price) in (self.first_path + first_lane..).zip(prices) {
            let cell = path * (set.steps + 1) + date;
            let (from, to) =
                (above.checked_sub(1).map_or(0.0, |below| set.log_prices[below][cell]), set.log_prices[above][cell]);
            *price = exp(to + (to - from) * (maturity - end) / (end - start) + moved);
        }
    }
}
