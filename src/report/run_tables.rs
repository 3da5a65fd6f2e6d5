//! The tables of a run: by date, by scenario and by row.

use super::tables::{Table, Value};
use crate::model::EntityId;
use crate::projection::Projection;
use crate::run::{Output, Run};

pub fn all<'a>(projection: &'a Projection, run: &'a Run) -> Vec<Table<'a>> {
    let mut tables = vec![by_date(run), by_date_central(run), by_scenario(projection, run)];
    for entity in projection.model.entities.ids() {
        tables.extend(by_row(projection, run, entity));
        tables.extend(by_row_and_date(projection, run, entity));
    }
    tables
}

pub fn by_date(run: &Run) -> Table<'_> {
    dated("by_date", run, |output| &output.mean)
}

pub fn by_date_central(run: &Run) -> Table<'_> {
    dated("by_date_central", run, |output| &output.central)
}

fn dated<'a>(name: &str, run: &'a Run, values: fn(&Output) -> &Vec<f64>) -> Table<'a> {
    let row = move |step: usize| cells(when(run, step), run.by_date.iter().map(|output| values(output)[step - 1]));
    Table {
        name: name.into(),
        headings: headings(&["step", "date"], run.by_date.iter().map(|output| &output.name)),
        rows: Box::new((1..=run.clock.steps).map(row)),
    }
}

/// Scenario 0 is the central one.
pub fn by_scenario<'a>(projection: &Projection, run: &Run) -> Table<'a> {
    let results = crate::run::by_scenario(projection, run);
    let headings = headings(&["scenario"], results.iter().map(|(name, _)| name));
    let numbers = std::iter::once(0).chain(run.scenarios.clone().map(|position| position + 1));
    let row =
        move |(at, number): (usize, usize)| cells([Value::Count(number)], results.iter().map(|(_, values)| values[at]));
    Table { name: "by_scenario".into(), headings, rows: Box::new(numbers.enumerate().map(row)) }
}

pub fn by_row<'a>(projection: &'a Projection, run: &'a Run, entity: EntityId) -> Option<Table<'a>> {
    let outputs = of_entity(&run.by_row, entity)?;
    let rows = &projection.inputs.rows[entity];
    let headings = headings(&["id"], outputs.iter().map(|output| &output.name));
    let line = move |row: usize| cells([Value::Text(&rows.ids[row])], outputs.iter().map(|output| output.mean[row]));
    let name = format!("by_{}", projection.model.entities.name(entity));
    Some(Table { name, headings, rows: Box::new(rows.in_file_order().into_iter().map(line)) })
}

pub fn by_row_and_date<'a>(projection: &'a Projection, run: &'a Run, entity: EntityId) -> Option<Table<'a>> {
    let outputs = of_entity(&run.by_row_and_date, entity)?;
    let rows = &projection.inputs.rows[entity];
    let headings = headings(&["id", "step", "date"], outputs.iter().map(|output| &output.name));
    let cases = rows.in_file_order().into_iter().flat_map(|row| (1..=run.clock.steps).map(move |step| (row, step)));
    let line = move |(row, step): (usize, usize)| {
        let keys = [Value::Text(&rows.ids[row])].into_iter().chain(when(run, step));
        cells(keys, outputs.iter().map(|output| output.mean[(step - 1) * rows.len() + row]))
    };
    let name = format!("by_{}_and_date", projection.model.entities.name(entity));
    Some(Table { name, headings, rows: Box::new(cases.map(line)) })
}

fn of_entity(outputs: &[Output], entity: EntityId) -> Option<Vec<&Output>> {
    let own: Vec<&Output> = outputs.iter().filter(|output| output.entity == entity).collect();
    (!own.is_empty()).then_some(own)
}

fn headings<'a>(keys: &[&str], names: impl Iterator<Item = &'a String>) -> Vec<String> {
    keys.iter().map(|key| (*key).to_owned()).chain(names.cloned()).collect()
}

fn cells<'a>(keys: impl IntoIterator<Item = Value<'a>>, values: impl Iterator<Item = f64>) -> Vec<Value<'a>> {
    keys.into_iter().chain(values.map(Value::Number)).collect()
}

fn when<'a>(run: &Run, step: usize) -> [Value<'a>; 2] {
    [Value::Count(step), Value::Date(run.clock.date(step))]
}
