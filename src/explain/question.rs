//! Finds the figure that a question means.

use super::node::Node;
use super::tree::{Explainer, Traced, Walk, largest};
use crate::economy::Scenario;
use crate::engine::{Evaluator, Point};
use crate::model::operation::Binary;
use crate::model::unit::{NUMBER, Type};
use crate::model::{DefinitionId, Kind, Measure, ROOT};
use crate::projection::{Projection, faults};
use crate::run::{Detail, Estimator, Run, Work, statistics_of};
use crate::syntax::diagnostic::{Diagnostic, Outcome, counted, error, listed};
use std::collections::HashSet;

const MOST_LEVELS: usize = 50;

/// The figure to explain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// A result, `name`, `entity.name` or `name[index]`.
    pub name: String,
    /// The identifier of the row; without it, rows are summed.
    pub row: Option<String>,
    /// The scenario, from 1; the central one, 0, by default.
    pub scenario: Option<usize>,
    /// The step, from 1, which is the default; 0 is the opening.
    pub step: Option<usize>,
    /// How many levels of formulas to show, up to 50.
    pub depth: usize,
}

impl Question {
    /// Asks for three levels, and for all rows.
    pub fn new(name: impl Into<String>) -> Question {
        Question { name: name.into(), row: None, scenario: None, step: None, depth: 3 }
    }
}

pub fn explain(projection: &Projection, question: &Question) -> Outcome<Node> {
    if question.depth > MOST_LEVELS {
        return Err(error(format!("an explanation has at most {MOST_LEVELS} levels"))
            .hint("ask for a smaller depth")
            .into());
    }
    let scenario = projection.scenario(question.scenario.unwrap_or(0))?;
    Work::new(projection, &Detail::default())?;
    let path = projection.path(scenario);
    let evaluator = Evaluator::new(&projection.model, &projection.inputs, Some(&path));
    let mut explainer = Explainer { projection, evaluator, scenario, seen: HashSet::new() };
    let result =
        projection.model.of_kind(Kind::Result).find(|(_, result)| result.name == question.name).map(|(id, _)| id);
    let means_value = question.step.is_some()
        && projection.model.definitions.iter().any(|known| known.name == question.name && known.kind.is_value());
    let node = match result.filter(|_| !means_value) {
        Some(id) => explainer.result(id, question)?,
        None => explainer.value(question)?,
    };
    Ok(node.map_err(|fault| {
        faults::describe(&projection.model, &projection.inputs, &fault, Some((projection.clock, scenario)))
    })?)
}

fn find_row(projection: &Projection, entity: usize, id: &str) -> Result<usize, Diagnostic> {
    let ids = &projection.inputs.rows[entity].ids;
    ids.iter().position(|known| &**known == id).ok_or_else(|| {
        error(format!("there is no {} `{id}`", projection.model.entities.name(entity)))
            .hint(format!("its rows are {}", listed(ids, "and")))
    })
}

impl Explainer<'_> {
    /// A result over all scenarios or, if one is named, as that scenario alone would give it; for all rows, or for one.
    fn result(&mut self, id: DefinitionId, question: &Question) -> Outcome<Traced<Node>> {
        let (projection, model) = (self.projection, &self.projection.model);
        let run = Run::new(
            projection,
            &Detail { only: question.scenario.map(|_| self.scenario), ..Detail::default() },
            &mut |_| {},
        )?;
        self.evaluator.statistics = Estimator::new(projection).statistics(&run.samples, 0..0)?;
        let mut start = Point::START;
        if let Some(row) = &question.row {
            let read = statistics_of(model, id);
            let entity = read.first().map_or(ROOT, |first| model.statistics[*first].entity);
            if entity == ROOT
                || read.iter().any(|other| model.statistics[*other].entity != entity)
                || question.scenario.is_none() && !run.scenarios.is_empty()
            {
                let fault = error(format!("`{}` cannot be explained for one row here", question.name));
                return Err(fault
                    .hint("give `--scenario` too, for a result of a rule that is written for that row's entity")
                    .into());
            }
            start = Point { entity, row: find_row(projection, entity, row)?, step: 0 };
            for position in read {
                let central = projection.path(Scenario::Central);
                let rows = start.row..start.row + 1;
                self.evaluator.statistics[position] = match model.statistics[position].measure {
                    Measure::Central => {
                        Evaluator::new(model, &projection.inputs, Some(&central)).statistic(position, rows)
                    }
                    _ => self.evaluator.statistic(position, rows),
                };
            }
        }
        Ok(self.definition(id, &[], Walk { point: start, above: start, depth: question.depth }).map(|mut node| {
            node.place = faults::whereabouts(
                model,
                &projection.inputs,
                start,
                false,
                question.scenario.map(|_| (projection.clock, self.scenario)),
            );
            node
        }))
    }

    fn value(&mut self, question: &Question) -> Outcome<Traced<Node>> {
        let (projection, model) = (self.projection, &self.projection.model);
        let (name, indices) = question
            .name
            .split_once('[')
            .map_or((&*question.name, ""), |(name, rest)| (name, rest.trim_end_matches(']')));
        let has_row =
            |entity: &usize| question.row.as_ref().is_some_and(|row| find_row(projection, *entity, row).is_ok());
        let in_row = model
            .entities
            .ids()
            .rev()
            .filter(has_row)
            .find_map(|entity| model.find_value(&model.entities.qualified(entity, name)).ok());
        let id = in_row
            .map_or_else(|| model.find_value(name), Ok)
            .map_err(|fault| fault.suggest(name, model.of_kind(Kind::Result).map(|(_, result)| &result.name)))?;
        let definition = &model.definitions[id];
        let step = question.step.unwrap_or(1);
        if step > projection.clock.steps || step == 0 && !model.has_opening(id) {
            let fault = error(format!("`{name}` has no value at step {step}"));
            return Err(fault
                .hint(format!(
                    "steps run from 1 to {}; step 0 is the opening, for a value that has one",
                    projection.clock.steps
                ))
                .into());
        }
        let index = |text: &str| {
            text.trim().parse().ok().or_else(|| Some(projection.inputs.symbols.get_index_of(text.trim())? as f64))
        };
        let indices: Option<Vec<f64>> = indices.split(',').filter(|text| !text.is_empty()).map(index).collect();
        let mut is_known = |(index, value): (&crate::model::Index, &f64)| {
            self.evaluator
                .domain(&index.domain, Point { entity: definition.entity, ..Point::START })
                .is_ok_and(|keys| keys.contains(value))
        };
        let indices = indices
            .filter(|indices| {
                indices.len() == definition.indices.len() && definition.indices.iter().zip(indices).all(&mut is_known)
            })
            .ok_or_else(|| {
                error(format!(
                    "`{name}` takes {} in square brackets, within its range",
                    counted(definition.indices.len(), "value")
                ))
                .at(&definition.span)
                .hint(format!("write, for example, `{name}[1]`"))
            })?;
        let rows = match &question.row {
            Some(row) => find_row(projection, definition.entity, row).map(|row| row..row + 1)?,
            None => 0..projection.inputs.rows[definition.entity].len(),
        };
        let walk = |row| Walk {
            point: Point { entity: definition.entity, row, step },
            above: Point { step, ..Point::START },
            depth: question.depth,
        };
        let node = if rows.len() == 1 {
            self.definition(id, &indices, walk(rows.start))
        } else if definition.value_type.is_money() || definition.value_type == Type::Amount(NUMBER) {
            self.total_of_rows(id, &indices, rows.clone().map(walk).collect())
        } else {
            let fault = error(format!("`{name}` has one value for each {}", model.entities.name(definition.entity)));
            return Err(fault
                .hint(format!(
                    "choose one with `--row`: {}",
                    listed(&projection.inputs.rows[definition.entity].ids, "or")
                ))
                .into());
        };
        let point = if rows.len() == 1 { walk(rows.start).point } else { walk(0).above };
        let place =
            faults::whereabouts(model, &projection.inputs, point, true, Some((projection.clock, self.scenario)));
        Ok(node.map(|node| Node { place, ..node }))
    }

    fn total_of_rows(&mut self, id: DefinitionId, indices: &[f64], walks: Vec<Walk>) -> Traced<Node> {
        let values = walks
            .iter()
            .map(|walk| self.evaluator.definition(id, indices, walk.point))
            .collect::<Traced<Vec<f64>>>()?;
        let total = values
            .chunks(crate::compile::program::ROWS_IN_GROUP)
            .fold(0.0, |total, group| total + group.iter().fold(0.0, |sum, value| sum + value));
        let mut node = self.node(
            format!("sum({})", self.projection.model.full_name(id)),
            total,
            &self.projection.model.definitions[id].value_type,
        );
        for position in largest(&values, Binary::Add, "row", &mut node) {
            node.parts.push(self.definition(
                id,
                indices,
                Walk { depth: walks[position].depth.saturating_sub(1), ..walks[position] },
            )?);
        }
        Ok(node)
    }
}
