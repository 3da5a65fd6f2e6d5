//! Curves and scenarios. An [`Economy`] hands the engine blocks of paths, either generated or read from a stored set.

pub mod closed_form;
mod curve;
mod generator;
mod paths;
mod rates;
mod stored;
mod stored_paths;
pub mod validation;

pub use curve::Curve;
pub use generator::{Generator, Index};
use paths::Series;
pub use paths::{DEFLATOR, Draws, PathBlock, Scenario};
pub use rates::{Factor, RateModel};
pub use stored::{ScenarioSet, StoredSeries};

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub struct Economy {
    pub generator: Generator,
    /// A set that takes the place of the generator's scenarios. It is moved onto the generator's curve.
    pub stored: Option<Arc<ScenarioSet>>,
    /// Standard normal draws that the user supplies, by the name of their series.
    pub draws: Vec<(String, Arc<Draws>)>,
    pub scenarios: usize,
}

impl Economy {
    pub fn series_names(&self) -> Vec<&str> {
        let own: Vec<&str> = match &self.stored {
            Some(set) => set.series.iter().map(|series| series.name.as_str()).collect(),
            None => {
                [DEFLATOR].into_iter().chain(self.generator.indices.iter().map(|index| index.name.as_str())).collect()
            }
        };
        own.into_iter().chain(self.draws.iter().map(|(name, _)| name.as_str())).collect()
    }

    /// How many consecutive scenarios make one independent draw.
    pub fn scenarios_in_draw(&self) -> usize {
        let is_paired = self.stored.as_ref().map_or(self.generator.antithetic, |set| set.antithetic);
        if is_paired && self.draws.is_empty() { 2 } else { 1 }
    }

    /// One scenario, with the series named in that order.
    pub fn path(&self, scenario: Scenario, series: &[&str]) -> PathBlock {
        match scenario {
            Scenario::Central => self.block(None, series),
            Scenario::Drawn(number) => self.block(Some(number..number + 1), series),
        }
    }

    /// Consecutive scenarios or, with no range, the central one. A series that the economy lacks is faulty throughout.
    pub fn block(&self, scenarios: Option<Range<usize>>, series: &[&str]) -> PathBlock {
        let mut block = match &self.stored {
            Some(set) => set.block(&self.generator, scenarios.clone()),
            None => self.generator.block(scenarios.clone()),
        };
        for (_, draws) in &self.draws {
            block.series.push(match &scenarios {
                Some(scenarios) => Series::Drawn(draws.clone(), scenarios.start),
                None => Series::Constant(vec![0.0]),
            });
        }
        block.arranged(&self.series_names(), series)
    }
}
