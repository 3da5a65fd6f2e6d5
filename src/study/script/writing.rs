//! What a script writes: text, headline figures, tables, charts and data files.

use super::figures::figure;
use super::runs::{Launched, Layout};
use super::study::{Setup, Study};
use super::values::{Answer, csv_of, list, misuse, numbers, raise, texts};
use crate::data::as_csv_text;
use crate::run::Figure;
use crate::study::compare::Comparison;
use crate::study::document::{Cell, Document, Number, Series, Shape, Style};
use crate::syntax::diagnostic::warning;
use rhai::{Array, Dynamic, Engine};
use std::sync::Arc;

const MOST_BLOCKS: usize = 2000;
const MOST_FILES: usize = 100;

pub fn register(engine: &mut Engine, study: &Arc<Study>) {
    let own = study.clone();
    let write = move |change: &mut dyn FnMut(&mut Document) -> Answer<()>| {
        let mut document = own.document();
        if document.blocks.len() + document.results.len() >= MOST_BLOCKS || document.files.len() > MOST_FILES {
            return Err(misuse(
                format!("a study writes at most {MOST_BLOCKS} items and {MOST_FILES} files"),
                "gather figures in tables",
            ));
        }
        change(&mut document)
    };
    macro_rules! writer {
        ($name:literal, |$document:ident $(, $argument:ident: $kind:ty)*| $body:expr) => {{
            let write = write.clone();
            engine.register_fn($name, move |$($argument: $kind),*| write(&mut |$document| {
                $body;
                Ok(())
            }));
        }};
    }
    writer!("title", |document, text: &str| document.title = text.into());
    writer!("heading", |document, text: &str| document.heading(text));
    writer!("text", |document, text: &str| document.text(text.split_whitespace().collect::<Vec<_>>().join(" ")));
    writer!("result", |document, name: &str, value: Dynamic| keep(document, name, &value)?);
    writer!("headline", |document, name: &str, value: Dynamic, note: &str| {
        keep(document, name, &value)?;
        document.headline(&name.replace('_', " "), Number::of(&figure(&value)?), note)
    });
    writer!("table", |document, title: &str, columns: Dynamic, rows: Array| {
        let rows: Vec<Vec<Cell>> =
            rows.iter().map(|row| Ok(list(row)?.iter().map(cell).collect())).collect::<Answer<_>>()?;
        if rows.iter().any(|row| row.len() > texts(&columns).len()) {
            return Err(misuse("a row has more cells than the table has columns", "name each column"));
        }
        document.table(title, texts(&columns), rows)
    });
    writer!("line_chart", |document, title: &str, x_label: &str, y_label: &str, x: Array, lines: Array| {
        let (series, style) = series(&lines, x.len(), y_label)?;
        document.chart(title, x_label, y_label, style, Shape::Lines { x: numbers(&x)?, series })
    });
    writer!("bar_chart", |document, title: &str, x_label: &str, y_label: &str, labels: Dynamic, bars: Array| {
        let (series, style) = series(&bars, texts(&labels).len(), y_label)?;
        document.chart(title, x_label, y_label, style, Shape::Bars { labels: texts(&labels), series })
    });
    writer!("waterfall", |document, title: &str, y_label: &str, steps: Array, total: &str| {
        let steps = steps
            .iter()
            .map(|step| named(step).and_then(|(label, value)| Ok((label, figure(&value)?.value))))
            .collect::<Answer<_>>()?;
        document.chart(title, "", y_label, style_of(y_label), Shape::Waterfall { steps, total: total.into() })
    });
    writer!("fan_chart", |document, title: &str, run: Launched, name: &str| run.summary.fan(
        document,
        title,
        &run.output(name, Layout::Paths)?
    ));
    writer!("save", |document, name: &str, rows: Array| {
        if !name.ends_with(".csv")
            || !name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
            || name.starts_with('.')
        {
            return Err(misuse(
                format!("`{name}` cannot name a saved table"),
                "give a plain file name that ends in .csv; `--out` chooses the folder",
            ));
        }
        document.files.retain(|(known, _)| known != name);
        document.files.push((name.into(), csv_of(&rows, as_csv_text)?))
    });
    let own = study.clone();
    engine.register_fn("compare", move |setup: Setup, changes: Dynamic, by: Dynamic| -> Answer<()> {
        let changes: Vec<Vec<String>> =
            texts(&changes).iter().map(|change| change.split(',').map(str::to_owned).collect()).collect();
        let comparison = Comparison::of_changes(&own.runner, (&setup.product, &setup.options), &changes, &texts(&by))
            .map_err(raise)?;
        comparison.describe(&mut own.document(), None).map_err(raise)
    });
    let own = study.clone();
    engine.register_fn("warn", move |message: &str| own.runner.warn(warning(message)));
    let own = study.clone();
    engine.on_print(move |text| {
        let mut document = own.document();
        if document.blocks.len() < MOST_BLOCKS {
            document.text(text);
        }
    });
}

fn keep(document: &mut Document, name: &str, value: &Dynamic) -> Answer<()> {
    let figure = Figure { name: name.into(), ..figure(value)? };
    if !figure.value.is_finite() || document.results.iter().any(|known| known.name == name) {
        return Err(misuse(
            format!("the result `{name}` is given twice, or has no finite value"),
            "give each result once, and guard divisions",
        ));
    }
    document.results.push(figure);
    Ok(())
}

fn cell(value: &Dynamic) -> Cell {
    match figure(value) {
        Ok(figure) if !value.is_bool() => Number::of(&figure).into(),
        _ => Cell::Text(value.to_string()),
    }
}

fn named(pair: &Dynamic) -> Answer<(String, Dynamic)> {
    match &list(pair)?[..] {
        [name, value] => Ok((name.to_string(), value.clone())),
        _ => Err(misuse("expected a name and its values", "write `[\"name\", values]`")),
    }
}

/// An axis whose label has a % sign shows shares in percent.
fn style_of(label: &str) -> Style {
    if label.contains('%') { Style::Percent } else { Style::Plain }
}

fn series(pairs: &[Dynamic], length: usize, y_label: &str) -> Answer<(Vec<Series>, Style)> {
    let series: Vec<Series> = pairs
        .iter()
        .map(|pair| named(pair).and_then(|(name, values)| Ok((name, numbers(&list(&values)?)?))))
        .collect::<Answer<_>>()?;
    match series.iter().find(|(_, values)| values.len() != length) {
        Some((name, values)) => Err(misuse(
            format!("`{name}` has {} values, for {length} points", values.len()),
            "give one value for each point",
        )),
        None => Ok((series, style_of(y_label))),
    }
}
