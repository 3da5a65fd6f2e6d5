//! The tables of a run, and the folder that `run --out` writes them to.

use super::json;
use super::output::Outputs;
use super::tables::{Format, Table, Value};
use crate::projection::Projection;
use crate::run::{Output, Run, by_scenario};
use crate::study::{Summary, summary};
use crate::syntax::diagnostic::{Diagnostic, warning};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::Path;

pub const SUMMARY: &str = "run.json";

pub fn write(
    folder: &Path,
    format: Format,
    projection: &Projection,
    detail: &Summary,
    run: &Run,
    mut outputs: Outputs,
) -> Result<(), Diagnostic> {
    let mut names = vec![];
    for table in tables(projection, run) {
        names.push(format!("{}.{}", table.name, format.extension()));
        outputs.add(&folder.join(&names[names.len() - 1]), |file| format.write(table, file))?;
    }
    let mut summary = json::run(run);
    summary["files"] = names.clone().into();
    // The manifest's paths start from here; with the detail asked for, it is all that `rerun` needs.
    summary["directory"] = std::env::current_dir().unwrap_or_default().to_string_lossy().into();
    summary["detail"] = serde_json::json!(run.detail);
    let earlier = earlier_files(folder);
    outputs.add(&folder.join(summary::FILE), |file| Ok(serde_json::to_writer(file, detail)?))?;
    outputs.add_text(&folder.join(SUMMARY), json::text(&summary))?;
    // A table of an earlier run would be taken for part of this one.
    earlier.iter().filter(|name| !names.contains(name)).for_each(|name| outputs.remove(&folder.join(name)));
    outputs.commit()
}

pub fn tables<'a>(projection: &'a Projection, run: &'a Run) -> Vec<Table<'a>> {
    let by_scenario = by_scenario(projection, run);
    let headings = headings(&["scenario"], by_scenario.iter().map(|(name, _)| name));
    let numbers = std::iter::once(0).chain(run.scenarios.clone().map(|position| position + 1));
    let rows = numbers
        .enumerate()
        .map(move |(at, number)| cells([Value::Count(number)], by_scenario.iter().map(|(_, values)| values[at])));
    let mut tables =
        vec![by_date("by_date", run, |output| &output.mean), by_date("by_date_central", run, |output| &output.central)];
    tables.push(Table { name: "by_scenario".into(), headings, rows: Box::new(rows) });
    for entity in projection.model.entities.ids() {
        tables.extend([false, true].into_iter().filter_map(|dated| by_row(projection, run, entity, dated)));
    }
    tables
}

/// One list in the summary of a run folder.
fn saved<T: DeserializeOwned>(folder: &Path, key: &str) -> Option<Vec<T>> {
    let summary: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.join(SUMMARY)).ok()?).ok()?;
    serde_json::from_value(summary[key].clone()).ok()
}

/// What the run in a folder warned of.
pub fn warnings(folder: &Path) -> Vec<Diagnostic> {
    #[derive(Deserialize)]
    struct Saved {
        message: String,
        notes: Vec<String>,
    }
    let restored = |Saved { message, notes }| {
        Diagnostic { notes, ..warning(message) }.note(format!("in the run saved in {}", folder.display()))
    };
    saved(folder, "warnings").into_iter().flatten().map(restored).collect()
}

fn earlier_files(folder: &Path) -> Vec<String> {
    let names: Vec<String> = saved(folder, "files").unwrap_or_default();
    names.into_iter().filter(|name| name.starts_with("by_") && !name.contains(['/', '\\'])).collect()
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

fn by_date<'a>(name: &str, run: &'a Run, values: fn(&Output) -> &Vec<f64>) -> Table<'a> {
    let row = move |step: usize| cells(when(run, step), run.by_date.iter().map(|output| values(output)[step - 1]));
    Table {
        name: name.into(),
        headings: headings(&["step", "date"], run.by_date.iter().map(|output| &output.name)),
        rows: Box::new((1..=run.clock.steps).map(row)),
    }
}

fn by_row<'a>(projection: &'a Projection, run: &'a Run, entity: usize, dated: bool) -> Option<Table<'a>> {
    let outputs: Vec<&Output> = if dated { &run.by_row_and_date } else { &run.by_row }
        .iter()
        .filter(|output| output.entity == entity)
        .collect();
    outputs.first()?;
    let (rows, name) = (&projection.inputs.rows[entity], projection.model.entities.name(entity));
    let headings =
        headings(if dated { &["id", "step", "date"] } else { &["id"] }, outputs.iter().map(|output| &output.name));
    let cases = rows
        .in_file_order()
        .into_iter()
        .flat_map(move |row| (0..if dated { run.clock.steps } else { 1 }).map(move |date| (row, date)));
    let line = move |(row, date): (usize, usize)| {
        let keys =
            [Value::Text(&rows.ids[row])].into_iter().chain(dated.then(|| when(run, date + 1)).into_iter().flatten());
        cells(keys, outputs.iter().map(|output| output.mean[date * rows.len() + row]))
    };
    Some(Table {
        name: format!("by_{name}{}", if dated { "_and_date" } else { "" }),
        headings,
        rows: Box::new(cases.map(line)),
    })
}
