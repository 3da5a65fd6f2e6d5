//! A result with its standard error.
//!
//! Each figure keeps its influence: how far each scenario pulls it from its value, to first order. The standard error
//! of a result, or of the difference of two results on the same scenarios, follows from that alone.

use crate::model::unit::Type;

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
        Figure {
            name: String::new(),
            description: String::new(),
            value_type: Type::NUMBER,
            value,
            influence: Some(vec![]),
            scenarios_in_draw: 1,
        }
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

/// Summed as distances from the first value, so that the mean of equal values is that value exactly.
pub fn mean(sample: &[f64]) -> f64 {
    let first = sample.first().copied().unwrap_or(f64::NAN);
    first + sample.iter().map(|value| value - first).sum::<f64>() / sample.len() as f64
}

/// The quantile as Excel's PERCENTILE.INC defines it.
pub fn quantile(sorted: &[f64], level: f64) -> f64 {
    let rank = level * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    below + rank.fract() * (above - below)
}
