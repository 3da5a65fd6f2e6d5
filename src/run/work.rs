//! The steps of a run: the central path, then the scenarios, then the results.

use super::checks::{breaches, stop_on_faults};
use super::detail::Detail;
use super::estimate::{Estimator, Sample};
use super::gather::gather;
use super::requests::{check_economy, requests};
use super::results::Run;
use super::tally::Tally;
use crate::compile::{Plan, Request};
use crate::economy::Scenario;
use crate::engine::{Block, Job};
use crate::projection::Projection;
use crate::syntax::diagnostic::{Diagnostic, Outcome};
use std::ops::Range;
use std::sync::Arc;

/// Paths are kept for percentiles up to this many cells an output; later scenarios then count in the means only.
const MOST_KEPT_CELLS: usize = 2_000_000;

/// A run that is planned and checked. A whole run takes all its steps, and a shard some of them.
pub struct Work<'a> {
    pub projection: &'a Projection,
    pub detail: &'a Detail,
    pub plan: Plan,
    /// Those that are known before anything is projected.
    pub warnings: Vec<Diagnostic>,
    requests: Vec<Request>,
}

impl<'a> Work<'a> {
    pub fn new(projection: &'a Projection, detail: &'a Detail) -> Outcome<Work<'a>> {
        for warning in projection.warnings.iter().filter(|warning| !projection.model.warnings.contains(warning)) {
            projection.files.keep_warning(warning);
        }
        let requests = requests(projection, detail)?;
        let plan = Plan::new(&projection.model, &requests)?;
        let warnings = projection.warnings.iter().cloned().chain(check_economy(projection, &plan)?).collect();
        Ok(Work { projection, detail, plan, warnings, requests })
    }

    pub(super) fn job(&self) -> Job<'_> {
        self.projection.job(&self.plan)
    }

    /// The tallies of the central path and of these scenarios.
    pub(super) fn tally(&self, scenarios: Range<usize>, progress: &mut dyn FnMut(usize)) -> Outcome<Vec<Tally>> {
        let mut tallies = self.start(self.projection.run_one(&self.plan, Scenario::Central)?)?;
        self.add(&mut tallies, scenarios, progress)?;
        Ok(tallies)
    }

    pub fn scenarios(&self) -> Range<usize> {
        match self.detail.only {
            Some(Scenario::Drawn(position)) => position..position + 1,
            Some(Scenario::Central) => 0..0,
            None => 0..self.projection.economy.scenarios,
        }
    }

    /// The tallies of the central path, unless it has a fault.
    pub(super) fn start(&self, central: Vec<Vec<f64>>) -> Outcome<Vec<Tally>> {
        let Projection { model, inputs, economy, clock, .. } = self.projection;
        let kept_until = |position: usize| match self.requests[position] {
            _ if position < model.statistics.len() => usize::MAX,
            _ if !self.detail.keep_paths => 0,
            Request { by_date: true, by_row: false, .. } => self.scenarios().start + MOST_KEPT_CELLS / clock.steps,
            Request { by_date: false, by_row: true, entity, .. }
                if inputs.rows[entity].len() * economy.scenarios <= MOST_KEPT_CELLS =>
            {
                usize::MAX
            }
            _ => 0,
        };
        let tallies: Vec<Tally> = central
            .into_iter()
            .enumerate()
            .map(|(position, values)| Tally::new(values, kept_until(position)))
            .collect();
        stop_on_faults(self.projection, &self.requests, &tallies)?;
        Ok(tallies)
    }

    fn add(&self, tallies: &mut [Tally], scenarios: Range<usize>, progress: &mut dyn FnMut(usize)) -> Outcome<()> {
        let Projection { economy, files, .. } = self.projection;
        let names = self.projection.series_names();
        let key = Arc::new(self.projection.scenarios_key());
        self.job().run(
            scenarios,
            |block| files.block(&key, block.clone(), || economy.block(Some(block), &names)),
            |Block { scenarios, outputs }| {
                for (tally, values) in tallies.iter_mut().zip(outputs) {
                    tally.add(&values, &scenarios);
                }
                progress(scenarios.len());
            },
        )?;
        stop_on_faults(self.projection, &self.requests, tallies)
    }

    pub(super) fn finish(self, mut tallies: Vec<Tally>) -> Outcome<Run> {
        let projection = self.projection;
        let model = &projection.model;
        let sample =
            |tally: &mut Tally| Sample { central: tally.central.clone(), cells: std::mem::take(&mut tally.paths) };
        let samples: Vec<Sample> = tallies[..model.statistics.len()].iter_mut().map(sample).collect();
        let mut run = Run {
            detail: self.detail.clone(),
            scenarios: self.scenarios(),
            warnings: [self.warnings, breaches(projection, &tallies)?].concat(),
            figures: Estimator::new(projection).figures(&samples)?,
            manifest: projection.manifest.clone(),
            clock: projection.clock,
            by_date: vec![],
            by_row: vec![],
            by_row_and_date: vec![],
            samples,
        };
        let rest = self.requests.iter().zip(tallies).skip(model.statistics.len() + model.checks.len());
        gather(projection, &mut run, rest.collect());
        Ok(run)
    }
}
