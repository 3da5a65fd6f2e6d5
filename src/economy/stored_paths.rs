//! The paths of a stored set, on the steps and the curve of a run.
//!
//! When the opening curve is moved, the set moves with it: deflators and prices are multiplied by the ratio of the two
//! curves, and indices divided by it. A set that passed the martingale tests on its own curve then passes on the new one.

use super::generator::Generator;
use super::paths::{DEFLATOR, PathBlock, Prices, Series};
use super::stored::{ScenarioSet, StoredPrices, StoredSeries};
use crate::syntax::diagnostic::{Diagnostic, error};
use libm::exp;
use std::ops::Range;
use std::sync::Arc;

impl ScenarioSet {
    pub fn check_fit(&self, generator: &Generator, scenarios: usize) -> Result<(), Diagnostic> {
        let years = self.steps as f64 / self.steps_per_year;
        let wanted = generator.steps as f64 / generator.steps_per_year;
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

    /// Consecutive scenarios on the generator's curve and steps or, with no range, the central one.
    pub fn block(self: &Arc<Self>, generator: &Generator, scenarios: Option<Range<usize>>) -> PathBlock {
        let curve = &generator.curve;
        let steps_per_year = generator.steps_per_year;
        let stride = (self.steps_per_year / steps_per_year) as usize;
        let time = |step: usize| step as f64 / steps_per_year;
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
