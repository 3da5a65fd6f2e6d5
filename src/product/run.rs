//! Runs a projection on the central path and on its scenarios.

use super::Projection;
use super::estimate::{Figure, Sample};
use super::manifest::Manifest;
use super::prepare::Clock;
use super::tally::Tally;
use crate::compile::{Plan, Request};
use crate::economy::Scenario;
use crate::engine::{Block, Job};
use crate::model::EntityId;
use crate::model::unit::Type;
use crate::syntax::diagnostic::{Diagnostic, Outcome};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Paths are kept for percentiles up to this many cells an output; later scenarios then count in the means only.
const MOST_KEPT_CELLS: usize = 2_000_000;

/// What is wanted besides the results.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Detail {
    pub by_date: bool,
    pub by_row: bool,
    pub keep_paths: bool,
    /// Values to give besides the product's own outputs. With `by_row`, they are given for each row and date.
    pub outputs: Vec<String>,
    /// One scenario to run in place of them all.
    pub only: Option<Scenario>,
}

pub struct Run {
    pub detail: Detail,
    pub figures: Vec<Figure>,
    pub manifest: Manifest,
    pub clock: Clock,
    pub warnings: Vec<Diagnostic>,
    pub scenarios: Range<usize>,
    pub by_date: Vec<Output>,
    pub by_row: Vec<Output>,
    pub by_row_and_date: Vec<Output>,
    pub(super) samples: Vec<Sample>,
}

/// A value by date, by row, or by date and then row.
#[derive(Clone)]
pub struct Output {
    pub name: String,
    pub entity: EntityId,
    pub value_type: Type,
    pub mean: Vec<f64>,
    pub central: Vec<f64>,
    /// For each cell, its value in each scenario that was kept.
    pub paths: Vec<Vec<f64>>,
}

/// A run that is planned. Its steps are apart so that shards can take some of them.
pub(super) struct Work<'a> {
    projection: &'a Projection,
    detail: &'a Detail,
    requests: Vec<Request>,
    pub plan: Plan,
    warnings: Vec<Diagnostic>,
}

impl Projection {
    /// `progress` is told each number of scenarios that is finished.
    pub fn run(&self, detail: &Detail, progress: &mut dyn FnMut(usize)) -> Outcome<Run> {
        let cluster = self.manifest.options.cluster.as_ref();
        if let Some(run) = cluster.map(|cluster| self.run_on(cluster, detail)).transpose()?.flatten() {
            return Ok(run);
        }
        let work = self.work(detail)?;
        let mut tallies = work.start(self.run_one(&work.plan, Scenario::Central)?)?;
        work.add(&mut tallies, work.scenarios(), progress)?;
        work.finish(tallies)
    }

    pub(super) fn work<'a>(&'a self, detail: &'a Detail) -> Outcome<Work<'a>> {
        for warning in self.warnings.iter().filter(|warning| !self.model.warnings.contains(warning)) {
            self.files.keep_warning(warning);
        }
        let requests = self.requests(detail)?;
        let plan = Plan::new(&self.model, &requests)?;
        let warnings = self.warnings.iter().cloned().chain(self.check_economy(&plan)?).collect();
        Ok(Work { projection: self, detail, requests, plan, warnings })
    }

    pub(super) fn job<'a>(&'a self, plan: &'a Plan) -> Job<'a> {
        Job { model: &self.model, plan, inputs: &self.inputs, tuning: &self.tuning, room: super::memory::room }
    }

    /// The values of each request in one scenario.
    pub fn run_one(&self, plan: &Plan, scenario: Scenario) -> Result<Vec<Vec<f64>>, Diagnostic> {
        self.job(plan).run_one(&self.path(scenario))
    }
}

impl Work<'_> {
    pub fn scenarios(&self) -> Range<usize> {
        match self.detail.only {
            Some(Scenario::Drawn(position)) => position..position + 1,
            Some(Scenario::Central) => 0..0,
            None => 0..self.projection.economy.scenarios,
        }
    }

    /// The tallies of the central path, unless it has a fault.
    pub fn start(&self, central: Vec<Vec<f64>>) -> Outcome<Vec<Tally>> {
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
        self.projection.stop_on_faults(&self.requests, &tallies)?;
        Ok(tallies)
    }

    pub fn add(&self, tallies: &mut [Tally], scenarios: Range<usize>, progress: &mut dyn FnMut(usize)) -> Outcome<()> {
        let Projection { economy, manifest, files, .. } = self.projection;
        let (names, options) = (self.projection.series_names(), &manifest.options);
        let identity =
            format!("{:?}", (&economy.generator, &names, &options.data, &options.scenario_file, &manifest.product));
        self.projection.job(&self.plan).run(
            scenarios,
            |block| files.block(|| format!("{block:?}{identity}"), || economy.block(Some(block.clone()), &names)),
            |Block { scenarios, outputs }| {
                tallies.iter_mut().zip(outputs).for_each(|(tally, values)| tally.add(&values, &scenarios));
                progress(scenarios.len());
            },
        )?;
        self.projection.stop_on_faults(&self.requests, tallies)
    }

    pub fn finish(self, mut tallies: Vec<Tally>) -> Outcome<Run> {
        let (projection, model) = (self.projection, &self.projection.model);
        let sample =
            |tally: &mut Tally| Sample { central: tally.central.clone(), cells: std::mem::take(&mut tally.paths) };
        let samples: Vec<Sample> = tallies[..model.statistics.len()].iter_mut().map(sample).collect();
        let mut run = Run {
            detail: self.detail.clone(),
            scenarios: self.scenarios(),
            warnings: [self.warnings, projection.breaches(&tallies)?].concat(),
            figures: projection.figures(&samples)?,
            manifest: projection.manifest.clone(),
            clock: projection.clock,
            by_date: vec![],
            by_row: vec![],
            by_row_and_date: vec![],
            samples,
        };
        let rest = self.requests.iter().zip(tallies).skip(model.statistics.len() + model.checks.len());
        projection.gather(&mut run, rest.collect());
        Ok(run)
    }
}
