//! The folder that `run --out` writes.

use super::json;
use super::output::{Outputs, csv_number, write_csv};
use crate::data::as_csv_text;
use crate::product::{Output, Projection, Run};
use crate::study::{Summary, summary};
use crate::syntax::diagnostic::Diagnostic;
use std::path::Path;

pub const SUMMARY: &str = "run.json";

type Rows<'a> = Box<dyn Iterator<Item = Vec<String>> + 'a>;

pub fn write(
    folder: &Path,
    projection: &Projection,
    detail: &Summary,
    run: &Run,
    mut outputs: Outputs,
) -> Result<(), Diagnostic> {
    let by_scenario = projection.by_scenario(run);
    let mut tables =
        vec![by_date("by_date", run, |output| &output.mean), by_date("by_date_central", run, |output| &output.central)];
    let numbers = std::iter::once(0).chain(run.scenarios.clone().map(|position| position + 1));
    let rows = numbers
        .enumerate()
        .map(|(at, number)| cells([number.to_string()], by_scenario.iter().map(|(_, values)| values[at])));
    tables.push((
        "by_scenario".into(),
        headings(&["scenario"], by_scenario.iter().map(|(name, _)| name)),
        Box::new(rows),
    ));
    for entity in projection.model.entities.ids() {
        tables.extend([false, true].into_iter().filter_map(|dated| by_row(projection, run, entity, dated)));
    }
    let names: Vec<String> = tables.iter().map(|(name, ..)| format!("{name}.csv")).collect();
    for (name, (_, headings, rows)) in names.iter().zip(tables) {
        outputs.add(&folder.join(name), |file| write_csv(file, headings, rows))?;
    }
    let mut summary = json::run(run);
    summary["files"] = names.clone().into();
    outputs.add(&folder.join(summary::FILE), |file| Ok(serde_json::to_writer(file, detail)?))?;
    let earlier = earlier_files(folder);
    outputs.add_text(&folder.join(SUMMARY), json::text(&summary))?;
    outputs.commit()?;
    // A table of an earlier run would be taken for part of this one.
    earlier.iter().filter(|name| !names.contains(name)).for_each(|name| _ = std::fs::remove_file(folder.join(name)));
    Ok(())
}

fn earlier_files(folder: &Path) -> Vec<String> {
    let summary: Option<serde_json::Value> =
        std::fs::read(folder.join(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let names: Vec<String> =
        summary.and_then(|summary| serde_json::from_value(summary["files"].clone()).ok()).unwrap_or_default();
    names.into_iter().filter(|name| name.starts_with("by_") && !name.contains(['/', '\\'])).collect()
}

fn headings<'a>(keys: &[&str], names: impl Iterator<Item = &'a String>) -> Vec<String> {
    keys.iter().map(|key| (*key).to_owned()).chain(names.cloned()).collect()
}

fn cells(keys: impl IntoIterator<Item = String>, values: impl Iterator<Item = f64>) -> Vec<String> {
    keys.into_iter().chain(values.map(csv_number)).collect()
}

fn by_date<'a>(name: &str, run: &'a Run, values: fn(&Output) -> &Vec<f64>) -> (String, Vec<String>, Rows<'a>) {
    let row = move |step: usize| {
        cells([step.to_string(), run.clock.date(step)], run.by_date.iter().map(|output| values(output)[step - 1]))
    };
    (
        name.into(),
        headings(&["step", "date"], run.by_date.iter().map(|output| &output.name)),
        Box::new((1..=run.clock.steps).map(row)),
    )
}

fn by_row<'a>(
    projection: &'a Projection,
    run: &'a Run,
    entity: usize,
    dated: bool,
) -> Option<(String, Vec<String>, Rows<'a>)> {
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
        let when = [(date + 1).to_string(), run.clock.date(date + 1)].into_iter().filter(|_| dated);
        cells(
            [as_csv_text(&rows.ids[row])].into_iter().chain(when),
            outputs.iter().map(|output| output.mean[date * rows.len() + row]),
        )
    };
    Some((format!("by_{name}{}", if dated { "_and_date" } else { "" }), headings, Box::new(cases.map(line))))
}
