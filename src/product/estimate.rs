//! Results from the scenarios' figures, with their standard errors.
//!
//! Each result keeps its influence: how far each scenario pulls it from its value, to first order. The standard error
//! of a result, or of the difference of two results on the same scenarios, follows from that alone.

use super::{Projection, faults};
use crate::engine::{Evaluator, Point};
use crate::model::term::Form;
use crate::model::unit::Type;
use crate::model::{DefinitionId, Kind, Measure, Model};
use crate::syntax::diagnostic::{Outcome, error};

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

impl Projection {
    /// The value of a result, given that of each statistic.
    pub(super) fn result(&self, id: DefinitionId, statistics: Vec<f64>) -> Outcome<f64> {
        let mut evaluator = Evaluator::new(&self.model, &self.inputs, None);
        evaluator.statistics = statistics;
        Ok(evaluator
            .definition(id, &[], Point::START)
            .map_err(|fault| faults::describe(&self.model, &self.inputs, &fault, None))?
            + 0.0)
    }

    /// `samples` holds each statistic's figure in each scenario; without scenarios, the central figure stands for all.
    pub fn statistics(&self, central: &[f64], samples: &[Vec<f64>]) -> Outcome<Vec<f64>> {
        let statistic = |(position, sample): (usize, &Vec<f64>)| match self.model.statistics[position].measure {
            Measure::Quantile(term) => {
                let level = Evaluator::new(&self.model, &self.inputs, None)
                    .term(term, Point::START)
                    .ok()
                    .filter(|level| (0.0..=1.0).contains(level));
                let level = level.ok_or_else(|| {
                    error("the level of a quantile is between 0% and 100%")
                        .at(&self.model.terms[term].span)
                        .hint("write, for example, `99.5%`")
                })?;
                let mut sorted = if sample.is_empty() { vec![central[position]] } else { sample.clone() };
                sorted.sort_by(f64::total_cmp);
                Ok(quantile(&sorted, level))
            }
            Measure::Mean if !sample.is_empty() => Ok(mean(sample)),
            Measure::Mean | Measure::Central => Ok(central[position]),
        };
        samples.iter().enumerate().map(statistic).collect()
    }

    pub(super) fn figures(&self, statistics: &[f64], samples: &[Vec<f64>]) -> Outcome<Vec<Figure>> {
        let figure = |(id, result): (DefinitionId, &crate::model::Definition)| {
            Ok(Figure {
                name: result.name.clone(),
                description: result.span.description(),
                value_type: result.value_type.clone(),
                value: self.result(id, statistics.to_vec())?,
                influence: self.influence(id, statistics, samples),
                scenarios_in_draw: self.economy.scenarios_in_draw(),
            })
        };
        self.model.of_kind(Kind::Result).map(figure).collect()
    }

    /// The delta method, with slopes taken over about one standard error of each mean.
    fn influence(&self, result: DefinitionId, statistics: &[f64], samples: &[Vec<f64>]) -> Option<Vec<f64>> {
        let mut influence: Vec<f64> = vec![];
        for position in statistics_of(&self.model, result).into_iter().filter(|position| !samples[*position].is_empty())
        {
            let (sample, mean) = (&samples[position], statistics[position]);
            match self.model.statistics[position].measure {
                Measure::Central => continue,
                Measure::Mean if self.model.definitions[result].value_type.is_numeric() => {
                    influence.resize(sample.len(), 0.0)
                }
                _ => return None,
            }
            let spread =
                sample.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>().sqrt() / sample.len() as f64;
            let [below, above] = [-1.0, 1.0].map(|side| mean + side * spread.max(1e-9 * mean.abs()));
            let at = |moved: f64| {
                self.result(result, [&statistics[..position], &[moved], &statistics[position + 1..]].concat()).ok()
            };
            let slope = if spread > 0.0 { (at(above)? - at(below)?) / (above - below) } else { 0.0 };
            influence.iter_mut().zip(sample).for_each(|(pull, value)| *pull += slope * (value - mean));
        }
        Some(influence)
    }
}

/// Summed as distances from the first value, so that the mean of equal values is that value exactly.
pub fn mean(sample: &[f64]) -> f64 {
    let first = sample.first().copied().unwrap_or(f64::NAN);
    first + sample.iter().map(|value| value - first).sum::<f64>() / sample.len() as f64
}
