//! Turns the tallies of a run into its outputs by date, by row and by scenario.

use super::estimate::{Estimator, statistics_of};
use super::results::{Output, Run};
use super::tally::Tally;
use crate::compile::{Request, Subject};
use crate::model::term::Form;
use crate::model::{DefinitionId, Kind, Measure};
use crate::projection::Projection;

pub(super) fn gather(projection: &Projection, run: &mut Run, tallies: Vec<(&Request, Tally)>) {
    let model = &projection.model;
    let count = run.scenarios.len();
    let output = |id: DefinitionId, entity, mean, central, paths| {
        let definition = &model.definitions[id];
        let name = model.short_name(id);
        let name = if definition.kind == Kind::Result { definition.name.clone() } else { name };
        Output { name, entity, value_type: definition.value_type.clone(), mean, central, paths }
    };
    let rows_of = |position: usize| {
        tallies.iter().find(|(request, _)| request.subject == Subject::Term(model.statistics[position].term))
    };
    for (id, _) in model.of_kind(Kind::Result) {
        let read = statistics_of(model, id);
        let Some(parts) = read.iter().map(|position| rows_of(*position)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let is_quantile =
            read.iter().any(|position| matches!(model.statistics[*position].measure, Measure::Quantile(_)));
        let Some(entity) = parts
            .first()
            .map(|(request, _)| request.entity)
            .filter(|first| !is_quantile && parts.iter().all(|(request, _)| request.entity == *first))
        else {
            continue;
        };
        let values = |count: usize| {
            let is_mean = |position: usize| usize::from(matches!(model.statistics[position].measure, Measure::Mean));
            let columns: Vec<Vec<f64>> =
                read.iter().zip(&parts).map(|(position, (_, tally))| tally.means(count * is_mean(*position))).collect();
            results_along(projection, id, &read, &columns)
        };
        let is_mean = matches!(model.terms[model.definitions[id].value].form, Form::Statistic(only) if matches!(model.statistics[only].measure, Measure::Mean));
        run.by_row.push(output(
            id,
            entity,
            values(count),
            values(0),
            if is_mean { parts[0].1.paths.clone() } else { vec![] },
        ));
    }
    for (request, tally) in tallies {
        let Subject::Definition(id) = request.subject else { continue };
        let list = match (request.by_row, request.by_date) {
            (true, true) => &mut run.by_row_and_date,
            (true, false) => &mut run.by_row,
            _ => &mut run.by_date,
        };
        list.push(output(id, request.entity, tally.means(count), tally.central, tally.paths));
    }
}

/// A result's formula, applied to each position of the columns of the statistics that it reads. Where it has no
/// value, as in a ratio of zeros, it gives a fault, which reports leave blank.
fn results_along(projection: &Projection, result: DefinitionId, read: &[usize], columns: &[Vec<f64>]) -> Vec<f64> {
    if let (Form::Statistic(_), [only]) =
        (&projection.model.terms[projection.model.definitions[result].value].form, columns)
    {
        return only.clone();
    }
    let value = |at: usize| {
        let mut statistics = vec![vec![]; projection.model.statistics.len()];
        read.iter().zip(columns).for_each(|(position, column)| statistics[*position] = vec![column[at]]);
        Estimator::new(projection).result(result, statistics).unwrap_or(f64::NAN)
    };
    (0..columns.first().map_or(0, Vec::len)).map(value).collect()
}

/// Each result that is taken across scenarios, as it would be with one scenario alone: the central one, then each.
pub fn by_scenario(projection: &Projection, run: &Run) -> Vec<(String, Vec<f64>)> {
    let is_central = |position: &usize| matches!(projection.model.statistics[*position].measure, Measure::Central);
    let column = |position: &usize| {
        let (sample, central) = (&run.samples[*position].cells[0], run.samples[*position].central[0]);
        [central]
            .into_iter()
            .chain(sample.iter().map(|value| if is_central(position) { central } else { *value }))
            .collect()
    };
    let results =
        projection.model.of_kind(Kind::Result).map(|(id, result)| (id, result, statistics_of(&projection.model, id)));
    let varying = results
        .filter(|(_, _, read)| !read.iter().all(is_central) && read.iter().all(|at| run.samples[*at].cells.len() == 1));
    varying
        .map(|(id, result, read)| {
            (result.name.clone(), results_along(projection, id, &read, &read.iter().map(column).collect::<Vec<_>>()))
        })
        .collect()
}
