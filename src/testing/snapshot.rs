//! Snapshots: a product's inputs and outputs as readable text, one value a line.

use super::verdict::Verdict;
use crate::data::Location;
use crate::model::Kind;
use crate::model::unit::{Type, significant};
use crate::product::{Options, Product};
use crate::projection::Projection;
use crate::run::{Detail, Run};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use indexmap::IndexMap;

/// The header lets insta read the same file.
const HEADER: &str = "---\nsource: avenant test\n---\nformat = 1\n";
const DIGITS: usize = 8;
const NOISE: f64 = 1e-9;
const MOST_DATES: usize = 8;
const MOST_LINES_SHOWN: usize = 40;

pub fn run_all(product: &Product, filter: &str) -> Vec<Verdict> {
    let cases = product.parts.last().map(|part| part.specification.snapshots.cases()).unwrap_or_default();
    let folder = product.location().folder();
    let prefix = if product.location().file_name() == crate::product::PRODUCT_FILE {
        String::new()
    } else {
        format!("{}.", product.name)
    };
    let verdict = |(name, options): (String, Option<Options>)| {
        let (location, title) = (
            folder.join("snapshots").join(&format!("{prefix}{name}.snap")),
            format!("snapshot {name} of {}", product.name),
        );
        if !title.contains(filter) && !location.to_string().contains(filter) {
            return None;
        }
        let text = text(product, &name, &Options { folder: Some(folder.clone()), ..options.unwrap_or_default() });
        let faults = text.clone().and_then(|text| Ok(compare(product, &location, &text)?)).err().unwrap_or_default();
        Some(Verdict { title, place: location.to_string(), faults, snapshot: text.ok().map(|text| (location, text)) })
    };
    cases.into_iter().filter_map(verdict).collect()
}

fn text(product: &Product, name: &str, options: &Options) -> Outcome<String> {
    if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-')) {
        return Err(error(format!("`{name}` cannot name a snapshot")).hint("use letters, digits, `_` and `-`").into());
    }
    let projection = Projection::new(product, options)?;
    let run = Run::new(&projection, &Detail { by_date: true, ..Detail::default() }, &mut |_| {})?;
    let sections = [
        ("inputs", inputs(&projection)),
        ("results", results(&projection, &run)),
        ("outputs, mean over scenarios", outputs(&run)),
    ];
    let mut text = format!("{HEADER}precision = {DIGITS} significant digits, and 0 below {NOISE:e}\n");
    for (title, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("\n{title}\n");
        lines.iter().for_each(|(key, value)| text += &format!("  {key} = {value}\n"));
    }
    Ok(text)
}

fn number(value: f64) -> String {
    significant(if value.abs() < NOISE { 0.0 } else { value }, DIGITS)
}

/// Parameters that keep their built-in default are left out, so that a new one in the library moves no snapshot.
fn inputs(projection: &Projection) -> Vec<(String, String)> {
    let (manifest, model) = (&projection.manifest, &projection.model);
    let mut lines = vec![("scenarios".into(), format!("{}, seed {}", manifest.scenarios, manifest.seed))];
    lines.extend((!manifest.amendments.is_empty()).then(|| ("amendments".into(), manifest.amendments.join(", "))));
    let stated = model
        .of_kind(Kind::Parameter)
        .filter(|(_, parameter)| !parameter.changes.is_empty() || !parameter.span.source.in_library);
    lines
        .extend(stated.filter_map(|(id, _)| {
            Some((model.full_name(id), manifest.parameters.get(&model.short_name(id))?.clone()))
        }));
    for summary in &projection.summaries {
        lines.push((format!("{} rows", summary.name), summary.rows.to_string()));
        lines.extend(
            summary.totals.iter().map(|(column, total)| (format!("sum({}.{column})", summary.name), number(*total))),
        );
    }
    let rate = |maturity: f64| {
        (format!("opening rate at {maturity} years"), number(projection.economy.generator.curve.rate(maturity)))
    };
    lines.extend([1.0, 10.0, 30.0].map(rate).into_iter().filter(|_| projection.has_curve));
    lines
}

fn results(projection: &Projection, run: &Run) -> Vec<(String, String)> {
    let lines = run.figures.iter().flat_map(|figure| {
        let value = if figure.value_type.is_numeric() {
            number(figure.value)
        } else {
            figure.value_type.show(figure.value, &projection.inputs.symbols)
        };
        [
            Some((figure.name.clone(), value)),
            figure.standard_error().map(|error| (format!("{}, standard error", figure.name), number(error))),
        ]
    });
    lines.flatten().collect()
}

/// The first dates, a few later ones, and the sum of them all, so that a change at any date shows.
fn outputs(run: &Run) -> Vec<(String, String)> {
    let steps = run.clock.steps;
    let is_shown = |step: &usize| {
        steps <= MOST_DATES || *step <= 2 || *step == steps || step.is_multiple_of(steps.div_ceil(MOST_DATES / 2))
    };
    let lines = run.by_date.iter().flat_map(|output| {
        let dated = (1..=steps)
            .filter(is_shown)
            .map(|step| (format!("{} at {}", output.name, run.clock.date(step)), number(output.mean[step - 1])));
        let is_summed = steps > MOST_DATES && output.value_type != Type::Date;
        dated.chain(is_summed.then(|| (format!("{}, sum of all dates", output.name), number(output.mean.iter().sum()))))
    });
    lines.collect()
}

/// Each value by its section and key.
fn values(text: &str) -> IndexMap<(&str, &str), &str> {
    let (mut section, mut values) = ("", IndexMap::new());
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with("---") && !line.starts_with("source:")) {
        match line.split_once(" = ") {
            Some((key, value)) => drop(values.insert((section, key), value)),
            None => section = line,
        }
    }
    values
}

fn compare(product: &Product, location: &Location, text: &str) -> Result<(), Diagnostic> {
    let accept = "if the new values are right, run `avenant test --accept`";
    if !location.is_file() {
        return Err(error(format!("there is no snapshot {location}"))
            .hint("check the product's results, then write it with `avenant test --accept`"));
    }
    let stored = product.files.source(location).map_err(|faults| faults.0[0].clone())?;
    let (before, now) = (values(&stored.text), values(text));
    if let Some(format) = before.get(&("", "format")).filter(|format| **format != "1") {
        return Err(error(format!("{location} has format {format}, and this version reads format 1"))
            .hint("use a later version of Avenant"));
    }
    let moved = now.iter().filter_map(|(key, new)| match (before.get(key), new.parse::<f64>()) {
        (Some(old), _) if old == new => None,
        (Some(old), Ok(value)) if let Ok(was) = old.parse::<f64>() => {
            let share = if was == 0.0 {
                String::new()
            } else {
                format!(", or {}%", significant(100.0 * (value - was) / was.abs(), 3))
            };
            Some(format!("{}: {old} -> {new} (moved by {}{share})", key.1, significant(value - was, 4)))
        }
        (Some(old), _) => Some(format!("{}: {old} -> {new}", key.1)),
        (None, _) => Some(format!("{}: {new} is new", key.1)),
    });
    let gone =
        before.iter().filter(|(key, _)| !now.contains_key(*key)).map(|(key, old)| format!("{}: {old} is gone", key.1));
    let mut lines: Vec<String> = moved.chain(gone).collect();
    let count = lines.len();
    if count > MOST_LINES_SHOWN {
        lines.splice(MOST_LINES_SHOWN.., [format!("and {} more", count - MOST_LINES_SHOWN)]);
    }
    let message =
        format!("{count} {} from the snapshot {location}", if count == 1 { "value differs" } else { "values differ" });
    if count == 0 { Ok(()) } else { Err(error(message).note(lines.join("\n")).hint(accept)) }
}
