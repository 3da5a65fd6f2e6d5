//! Who gains and who loses: the difference in a result, row by row, summed over groups of rows.

use crate::data::{Conventions, Records, normalised};
use crate::engine::{Evaluator, Point};
use crate::model::EntityId;
use crate::model::unit::significant;
use crate::projection::Projection;
use crate::run::{Figure, Output, Run, mean};
use crate::syntax::diagnostic::{Outcome, error, listed};
use indexmap::IndexMap;

/// A numeric column with more values than this is cut into bands of about as many rows each.
const MOST_VALUES: usize = 12;
const BANDS: usize = 5;
const BLANK: &str = "(blank)";

/// The rows of an entity, by their value in one column.
pub struct Grouping {
    pub column: String,
    entity: EntityId,
    groups: IndexMap<String, Vec<usize>>,
}

pub struct Group {
    pub label: String,
    pub rows: usize,
    pub gainers: usize,
    pub losers: usize,
    pub base: f64,
    pub difference: Figure,
}

impl Grouping {
    /// `column` is a value of the rules that does not vary by date, or any heading of an entity's file.
    pub fn new(projection: &Projection, column: &str) -> Outcome<Grouping> {
        let (model, inputs) = (&projection.model, &projection.inputs);
        let fixed = model.find_value(column).ok().filter(|id| {
            let definition = &model.definitions[*id];
            !model.terms[definition.value].by_date
                && definition.indices.is_empty()
                && inputs.rows[definition.entity].len() > 1
        });
        if let Some(id) = fixed {
            let definition = &model.definitions[id];
            let path = projection.path(crate::economy::Scenario::Central);
            let mut evaluator = Evaluator::new(model, inputs, Some(&path));
            let values = (0..inputs.rows[definition.entity].len())
                .map(|row| evaluator.definition(id, &[], Point { entity: definition.entity, row, step: 0 }))
                .map(|value| value.or_else(|fault| if fault.is_a_blank(model) { Ok(f64::NAN) } else { Err(fault) }));
            let values = values
                .collect::<Result<Vec<f64>, _>>()
                .map_err(|fault| crate::projection::faults::describe(model, inputs, &fault, None))?;
            let show = |value: f64| {
                if value.is_nan() { BLANK.into() } else { definition.value_type.show(value, &inputs.symbols) }
            };
            let groups = if definition.value_type.is_symbol() {
                by_text(values.into_iter().map(show))
            } else {
                by_number(&values, show)
            };
            return Ok(Grouping { column: column.into(), entity: definition.entity, groups });
        }
        let files = || projection.summaries.iter().filter_map(|file| Some((model.entities.find(&file.name)?, file)));
        let (entity, file, position) = files()
            .filter_map(|(entity, file)| {
                Some((
                    entity,
                    file,
                    file.headings.iter().position(|heading| normalised(heading) == normalised(column))?,
                ))
            })
            .max_by_key(|(_, file, _)| file.rows)
            .ok_or_else(|| {
                let headings = || files().flat_map(|(_, file)| &file.headings);
                error(format!("no data file has a column `{column}`"))
                    .suggest(column, headings())
                    .or_hint(format!("the columns are {}", listed(headings(), "and")))
            })?;
        let mut records = Records::from_row(&file.sheet, None, 0, Conventions::default());
        records.rows = inputs.rows[entity].positions.iter().map(|position| file.records[*position as usize]).collect();
        let groups = match records.numbers(position, f64::MIN, f64::MAX) {
            Ok(values) => by_number(&values, |value| significant(value, 6)),
            Err(_) => by_text(records.rows.iter().map(|row| records.text(*row, position).to_owned())),
        };
        Ok(Grouping { column: column.into(), entity, groups })
    }

    /// For each amount of money that both runs give by row of this entity, its difference in each group.
    pub fn differences(
        &self,
        base: (&Projection, &Run),
        changed: (&Projection, &Run),
    ) -> Outcome<Vec<(String, Vec<Group>)>> {
        let name = base.0.model.entities.name(self.entity);
        let other = changed
            .0
            .model
            .entities
            .find(name)
            .filter(|other| changed.0.inputs.rows[*other].ids == base.0.inputs.rows[self.entity].ids);
        let other = other.ok_or_else(|| {
            error(format!("the two runs do not have the same rows of `{name}`")).hint("leave `--by` out")
        })?;
        let pair = |before: &Output| {
            let after = changed.1.by_row.iter().find(|after| after.name == before.name && after.entity == other)?;
            Some((
                before.name.clone(),
                self.groups.iter().map(|(label, rows)| group(label, rows, before, after, base.0)).collect(),
            ))
        };
        let found: Vec<_> = base
            .1
            .by_row
            .iter()
            .filter(|output| output.entity == self.entity && output.value_type.is_money())
            .filter_map(pair)
            .collect();
        if found.is_empty() {
            let fault = error(format!(
                "the product has no result for each {name}, so it cannot say who gains by `{}`",
                self.column
            ));
            return Err(fault.hint(format!("add a result in money to a rule `for {name}`")).into());
        }
        Ok(found)
    }
}

fn group(label: &str, rows: &[usize], before: &Output, after: &Output, projection: &Projection) -> Group {
    let gain = |row: &usize| after.mean[*row] - before.mean[*row];
    let moves = |sign: f64| rows.iter().filter(|row| sign * gain(row) > 1e-9 * before.mean[**row].abs()).count();
    let scenarios = before
        .paths
        .first()
        .zip(after.paths.first())
        .filter(|(first, second)| first.len() == second.len())
        .map(|(paths, _)| paths.len());
    let influence = scenarios.map(|count| {
        let gains: Vec<f64> = (0..count)
            .map(|scenario| rows.iter().map(|row| after.paths[*row][scenario] - before.paths[*row][scenario]).sum())
            .collect();
        let centre = mean(&gains);
        gains.into_iter().map(|gain| gain - centre).collect()
    });
    let difference = Figure {
        value_type: before.value_type.clone(),
        influence,
        scenarios_in_draw: projection.economy.scenarios_in_draw(),
        ..Figure::exact(rows.iter().map(gain).sum())
    };
    Group {
        label: label.into(),
        rows: rows.len(),
        gainers: moves(1.0),
        losers: moves(-1.0),
        base: rows.iter().map(|row| before.mean[*row]).sum(),
        difference,
    }
}

fn by_text(texts: impl Iterator<Item = String>) -> IndexMap<String, Vec<usize>> {
    let mut groups: IndexMap<String, Vec<usize>> = IndexMap::new();
    let texts = texts.map(|text| if text.is_empty() { BLANK.into() } else { text });
    texts.enumerate().for_each(|(row, text)| groups.entry(text).or_default().push(row));
    groups.sort_keys();
    groups
}

fn by_number(values: &[f64], show: impl Fn(f64) -> String) -> IndexMap<String, Vec<usize>> {
    let (blanks, mut rows): (Vec<usize>, Vec<usize>) = (0..values.len()).partition(|row| values[*row].is_nan());
    rows.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
    let runs: Vec<&[usize]> = rows.chunk_by(|a, b| values[*a] == values[*b]).collect();
    let least = if runs.len() > MOST_VALUES { rows.len().div_ceil(BANDS) } else { 1 };
    let mut bands: Vec<Vec<usize>> = vec![];
    for run in runs {
        match bands.last_mut().filter(|band| band.len() < least) {
            Some(band) => band.extend(run),
            None => bands.push(run.to_vec()),
        }
    }
    let label = |band: &[usize]| match (values[band[0]], values[band[band.len() - 1]]) {
        (low, high) if low == high => show(low),
        (low, high) => format!("{} to {}", show(low), show(high)),
    };
    let blanks = (!blanks.is_empty()).then(|| (BLANK.to_owned(), blanks));
    bands.into_iter().map(|band| (label(&band), band)).chain(blanks).collect()
}
