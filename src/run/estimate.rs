//! Estimates each result, and its influence, from what the scenarios gave.

use super::figure::{Figure, mean, quantile};
use crate::engine::{Evaluator, Inputs, Point};
use crate::model::term::{Form, TermId};
use crate::model::{Definition, DefinitionId, Kind, Measure, Model, Statistic};
use crate::projection::{Projection, faults};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use rayon::prelude::*;
use std::ops::Range;

const BATCHES: usize = 32;

/// The statistics that a result reads, through other results too.
pub fn statistics_of(model: &Model, result: DefinitionId) -> Vec<usize> {
    let mut results = indexmap::IndexSet::from([result]);
    let mut statistics = vec![];
    for position in 0.. {
        let Some(next) = results.get_index(position) else { break };
        for term in model.terms_under(vec![model.definitions[*next].value]) {
            match model.terms[term].form {
                Form::Statistic(statistic) if !statistics.contains(&statistic) => statistics.push(statistic),
                Form::Reference(other, _) if model.definitions[other].kind == Kind::Result => _ = results.insert(other),
                _ => {}
            }
        }
    }
    statistics
}

/// What the scenarios gave for one statistic: one cell, or one for each step.
pub struct Sample {
    pub central: Vec<f64>,
    /// For each cell, its value in each scenario.
    pub cells: Vec<Vec<f64>>,
}

pub struct Estimator<'a> {
    model: &'a Model,
    inputs: &'a Inputs,
    scenarios_in_draw: usize,
}

impl<'a> Estimator<'a> {
    pub fn new(Projection { model, inputs, economy, .. }: &'a Projection) -> Estimator<'a> {
        Estimator { model, inputs, scenarios_in_draw: economy.scenarios_in_draw() }
    }

    /// The value of a result, given that of each statistic.
    pub(super) fn result(&self, id: DefinitionId, statistics: Vec<Vec<f64>>) -> Outcome<f64> {
        let mut evaluator = Evaluator::new(self.model, self.inputs, None);
        evaluator.statistics = statistics;
        Ok(evaluator
            .definition(id, &[], Point::START)
            .map_err(|fault| faults::describe(self.model, self.inputs, &fault, None))?
            + 0.0)
    }

    /// The statistics, with some scenarios left out. Without scenarios, the central figure stands for all.
    pub fn statistics(&self, samples: &[Sample], left_out: Range<usize>) -> Outcome<Vec<Vec<f64>>> {
        let statistic = |(sample, statistic): (&Sample, &Statistic)| {
            let level = if let Measure::Quantile(term) = statistic.measure { Some(self.level(term)?) } else { None };
            let cell = |(values, central): (&Vec<f64>, &f64)| {
                let mut kept = [&values[..left_out.start], &values[left_out.end..]].concat();
                match level {
                    _ if kept.is_empty() || matches!(statistic.measure, Measure::Central) => *central,
                    None => mean(&kept),
                    Some(level) => {
                        kept.sort_by(f64::total_cmp);
                        quantile(&kept, level)
                    }
                }
            };
            Ok(sample.cells.iter().zip(&sample.central).map(cell).collect())
        };
        samples.iter().zip(&self.model.statistics).map(statistic).collect()
    }

    fn level(&self, term: TermId) -> Result<f64, Diagnostic> {
        let level = Evaluator::new(self.model, self.inputs, None)
            .term(term, Point::START)
            .ok()
            .filter(|level| (0.0..=1.0).contains(level));
        level.ok_or_else(|| {
            error("the level of a quantile is between 0% and 100%")
                .at(&self.model.terms[term].span)
                .hint("write, for example, `99.5%`")
        })
    }

    pub(super) fn figures(&self, samples: &[Sample]) -> Outcome<Vec<Figure>> {
        let statistics = self.statistics(samples, 0..0)?;
        let figure = |(id, result): (DefinitionId, &Definition)| {
            let value_type = result.value_type.clone();
            let value = self.result(id, statistics.clone())?;
            let mut read = statistics_of(self.model, id);
            read.retain(|at| {
                !samples[*at].cells[0].is_empty() && !matches!(self.model.statistics[*at].measure, Measure::Central)
            });
            let is_smooth = value_type.is_numeric()
                && read.iter().all(|at| matches!(self.model.statistics[*at].measure, Measure::Mean));
            let (influence, scenarios_in_draw) = match read.iter().any(|at| samples[*at].cells.len() > 1) {
                _ if !is_smooth && !read.is_empty() => (None, 1),
                true => self.jackknife(id, samples),
                false => (self.influence(id, &read, &statistics, samples), self.scenarios_in_draw),
            };
            Ok(Figure {
                name: result.name.clone(),
                description: result.span.description(),
                value_type,
                value,
                influence,
                scenarios_in_draw,
            })
        };
        self.model.of_kind(Kind::Result).map(figure).collect()
    }

    /// The delta method, with slopes taken over about one standard error of each mean.
    fn influence(
        &self,
        result: DefinitionId,
        read: &[usize],
        statistics: &[Vec<f64>],
        samples: &[Sample],
    ) -> Option<Vec<f64>> {
        let mut influence: Vec<f64> = vec![];
        for &position in read {
            let sample = &samples[position].cells[0];
            let mean = statistics[position][0];
            let spread =
                sample.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>().sqrt() / sample.len() as f64;
            let [below, above] = [-1.0, 1.0].map(|side| mean + side * spread.max(1e-9 * mean.abs()));
            let at = |moved: f64| {
                self.result(result, [&statistics[..position], &[vec![moved]], &statistics[position + 1..]].concat())
                    .ok()
            };
            let slope = if spread > 0.0 { (at(above)? - at(below)?) / (above - below) } else { 0.0 };
            influence.resize(sample.len(), 0.0);
            influence.iter_mut().zip(sample).for_each(|(pull, value)| *pull += slope * (value - mean));
        }
        Some(influence)
    }

    /// A result of means by date has too many slopes to take. Each batch of scenarios is left out in turn instead,
    /// and then counts as one draw.
    fn jackknife(&self, result: DefinitionId, samples: &[Sample]) -> (Option<Vec<f64>>, usize) {
        let count = samples[0].cells[0].len();
        let size = count.div_ceil(BATCHES).next_multiple_of(self.scenarios_in_draw);
        let without = |batch: Range<usize>| {
            self.statistics(samples, batch).and_then(|statistics| self.result(result, statistics)).ok()
        };
        let whole = without(0..0);
        let pulls = |first: usize| {
            let batch = first..count.min(first + size);
            Some(vec![
                (whole? - without(batch.clone())?) * (count - batch.len()) as f64 / batch.len() as f64;
                batch.len()
            ])
        };
        let influence = (0..count)
            .into_par_iter()
            .step_by(size)
            .map(pulls)
            .collect::<Option<Vec<_>>>()
            .map(|batches| batches.concat());
        (influence, size)
    }
}
