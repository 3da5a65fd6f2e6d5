//! Results from the scenarios' figures, with their standard errors.
//!
//! Each result keeps its influence: how far each scenario pulls it from its value, to first order. The standard error
//! of a result, or of the difference of two results on the same scenarios, follows from that alone.

use super::{Projection, faults};
use crate::engine::{Evaluator, Point};
use crate::model::term::{Form, TermId};
use crate::model::unit::Type;
use crate::model::{Definition, DefinitionId, Kind, Measure, Model, Statistic};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use rayon::prelude::*;
use std::ops::Range;

const BATCHES: usize = 32;

#[derive(Clone)]
pub struct Figure {
    pub name: String,
    pub description: String,
    pub value_type: Type,
    pub value: f64,
    /// Empty for a figure that no scenario moves; none for one whose error is not estimated, such as a quantile.
    pub influence: Option<Vec<f64>>,
    pub scenarios_in_draw: usize,
}

impl Figure {
    /// A plain number that no scenario moves.
    pub fn exact(value: f64) -> Figure {
        let (name, description) = Default::default();
        Figure { name, description, value_type: Type::NUMBER, value, influence: Some(vec![]), scenarios_in_draw: 1 }
    }

    /// The scenarios of one draw, such as an antithetic pair, count as one.
    pub fn standard_error(&self) -> Option<f64> {
        let influence = self.influence.as_ref()?;
        let draws = influence.len().div_ceil(self.scenarios_in_draw) as f64;
        let squares: f64 =
            influence.chunks(self.scenarios_in_draw).map(|draw| draw.iter().sum::<f64>()).map(|sum| sum * sum).sum();
        (draws > 1.0).then(|| (squares * draws / (draws - 1.0)).sqrt() / influence.len() as f64)
    }

    /// `self + weight * other`, for figures of the same scenarios.
    pub fn plus(&self, weight: f64, other: &Figure) -> Figure {
        let influence = self.influence.as_ref().zip(other.influence.as_ref()).and_then(|(own, others)| {
            let at = |influence: &[f64], scenario: usize| influence.get(scenario).copied().unwrap_or(0.0);
            let are_paired = own.len() == others.len() && self.scenarios_in_draw == other.scenarios_in_draw
                || own.is_empty()
                || others.is_empty();
            are_paired.then(|| {
                (0..own.len().max(others.len()))
                    .map(|scenario| at(own, scenario) + weight * at(others, scenario))
                    .collect()
            })
        });
        let scenarios_in_draw = if self.influence.as_ref().is_some_and(Vec::is_empty) {
            other.scenarios_in_draw
        } else {
            self.scenarios_in_draw
        };
        Figure { value: self.value + weight * other.value, influence, scenarios_in_draw, ..self.clone() }
    }

    pub fn times(&self, factor: f64) -> Figure {
        let influence = self.influence.as_ref().map(|influence| influence.iter().map(|pull| pull * factor).collect());
        Figure { value: self.value * factor + 0.0, influence, ..self.clone() }
    }
}

/// The statistics that a result reads, through other results too.
pub fn statistics_of(model: &Model, result: DefinitionId) -> Vec<usize> {
    let (mut results, mut statistics) = (indexmap::IndexSet::from([result]), vec![]);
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

/// The quantile as Excel's PERCENTILE.INC defines it.
pub fn quantile(sorted: &[f64], level: f64) -> f64 {
    let rank = level * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    below + rank.fract() * (above - below)
}

/// What the scenarios gave for one statistic: one cell, or one for each step.
pub struct Sample {
    pub central: Vec<f64>,
    /// For each cell, its value in each scenario.
    pub cells: Vec<Vec<f64>>,
}

impl Projection {
    /// The value of a result, given that of each statistic.
    pub(super) fn result(&self, id: DefinitionId, statistics: Vec<Vec<f64>>) -> Outcome<f64> {
        let mut evaluator = Evaluator::new(&self.model, &self.inputs, None);
        evaluator.statistics = statistics;
        Ok(evaluator
            .definition(id, &[], Point::START)
            .map_err(|fault| faults::describe(&self.model, &self.inputs, &fault, None))?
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
        let level = Evaluator::new(&self.model, &self.inputs, None)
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
            let (name, description, value_type) =
                (result.name.clone(), result.span.description(), result.value_type.clone());
            let value = self.result(id, statistics.clone())?;
            let mut read = statistics_of(&self.model, id);
            read.retain(|at| {
                !samples[*at].cells[0].is_empty() && !matches!(self.model.statistics[*at].measure, Measure::Central)
            });
            let is_smooth = value_type.is_numeric()
                && read.iter().all(|at| matches!(self.model.statistics[*at].measure, Measure::Mean));
            let (influence, scenarios_in_draw) = match read.iter().any(|at| samples[*at].cells.len() > 1) {
                _ if !is_smooth && !read.is_empty() => (None, 1),
                true => self.jackknife(id, samples),
                false => (self.influence(id, &read, &statistics, samples), self.economy.scenarios_in_draw()),
            };
            Ok(Figure { name, description, value_type, value, influence, scenarios_in_draw })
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
            let (sample, mean) = (&samples[position].cells[0], statistics[position][0]);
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
        let size = count.div_ceil(BATCHES).next_multiple_of(self.economy.scenarios_in_draw());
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

/// Summed as distances from the first value, so that the mean of equal values is that value exactly.
pub fn mean(sample: &[f64]) -> f64 {
    let first = sample.first().copied().unwrap_or(f64::NAN);
    first + sample.iter().map(|value| value - first).sum::<f64>() / sample.len() as f64
}
