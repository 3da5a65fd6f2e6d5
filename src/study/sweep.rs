//! A product over a grid of one or two parameters, and the search for the value that meets a goal.

use super::document::{Cell, Document, Number, Shape, Style};
use super::runner::{Runner, Variant};
use super::summary::{Summary, unit_label};
use crate::engine::Search;
use crate::model::unit::significant;
use crate::run::{Detail, Figure};
use crate::syntax::diagnostic::{Outcome, error};
use crate::syntax::shifted_decimal;

const MOST_VALUES: usize = 1000;
const USUAL_INTERVALS: f64 = 4.0;

/// A parameter and its values, as they would be given to `--set`.
#[derive(Clone)]
pub struct Axis {
    pub name: String,
    pub values: Vec<String>,
}

pub struct Sweep {
    pub axes: Vec<Axis>,
    /// One for each combination, the last axis moving fastest.
    pub points: Vec<(Vec<String>, Summary)>,
}

pub fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace('_', "");
    text.strip_suffix('%').map_or_else(|| shifted_decimal(&text, 0), |digits| shifted_decimal(digits.trim_end(), 2))
}

impl Axis {
    /// `NAME=a,b,c`, `NAME=low..high:step`, or `NAME=low..high` for five values.
    pub fn parse(text: &str) -> Result<Axis, String> {
        let usage = "write NAME=a,b,c or NAME=low..high:step";
        let (name, values) = text.split_once('=').ok_or(usage)?;
        let Some((low, rest)) = values.split_once("..") else {
            let is_decimal_comma = values.contains('%')
                && values
                    .split(',')
                    .any(|value| !value.contains('%') && number(value).is_some_and(|value| value != 0.0));
            return match is_decimal_comma
                || values.contains('%')
                    && values.starts_with("0,")
                    && !values.starts_with("0,0.")
                    && values.split(',').count() == 2
            {
                true => Err("numbers take a decimal point; give each percentage its % sign".into()),
                false => Ok(Axis {
                    name: name.trim().into(),
                    values: values.split(',').map(|value| value.trim().into()).collect(),
                }),
            };
        };
        let (high, step) = rest.split_once(':').map_or((rest, None), |(high, step)| (high, Some(step)));
        let (low, high) = number(low).zip(number(high)).filter(|(low, high)| low < high).ok_or(usage)?;
        let step = step.map_or(Some((high - low) / USUAL_INTERVALS), number).filter(|step| *step > 0.0).ok_or(usage)?;
        let count = ((high - low) / step + 1e-9).floor();
        if count >= MOST_VALUES as f64 {
            return Err(format!("a sweep has at most {MOST_VALUES} values of a parameter"));
        }
        let show = |at: usize| {
            let value = Some(low + at as f64 * step).filter(|value| value.abs() > 1e-9 * step).unwrap_or(0.0);
            if values.contains('%') { format!("{}%", significant(100.0 * value, 12)) } else { significant(value, 12) }
        };
        Ok(Axis { name: name.trim().into(), values: (0..=count as usize).map(show).collect() })
    }

    pub fn is_percent(&self) -> bool {
        self.values.iter().any(|value| value.ends_with('%'))
    }

    fn cell(&self, value: &str) -> Cell {
        number(value).map_or_else(
            || value.into(),
            |number| Number::exact(number, if self.is_percent() { Style::Percent } else { Style::Plain }).into(),
        )
    }
}

impl Sweep {
    pub fn run(runner: &Runner, (product, options): Variant, axes: Vec<Axis>) -> Outcome<Sweep> {
        let combinations = axes.iter().fold(vec![vec![]], |heads: Vec<Vec<String>>, axis| {
            heads
                .iter()
                .flat_map(|head| axis.values.iter().map(|value| [&head[..], std::slice::from_ref(value)].concat()))
                .collect()
        });
        let point = |runner: &Runner, values: &Vec<String>| {
            let settings: Vec<String> =
                axes.iter().zip(values).map(|(axis, value)| format!("{}={value}", axis.name)).collect();
            let summary = runner.summary(product, &options.changed(&settings), &Detail::default());
            Ok((values.clone(), summary.map_err(|faults| faults.noting(&format!("with {}", settings.join(", "))))?))
        };
        Ok(Sweep { points: runner.side_by_side(&combinations, point)?, axes })
    }

    /// `result` is the one to chart.
    pub fn document(&self, result: Option<&str>) -> Outcome<Document> {
        let first = &self.points[0].1;
        let names = self.axes.iter().map(|axis| axis.name.clone()).collect::<Vec<_>>();
        let (main, shown) = (first.main_figure(result)?, first.headline_figures(result));
        let mut document = Document::titled(format!("{} by {}", first.name, names.join(" and ")), first.extent());
        let row = |(values, summary): &(Vec<String>, Summary), figures: &[&Figure]| {
            let figures = figures
                .iter()
                .map(|figure| summary.figure(&figure.name).map_or_else(|_| "".into(), |own| Number::of(own).into()));
            self.axes.iter().zip(values).map(|(axis, value)| axis.cell(value)).chain(figures).collect()
        };
        let others: Vec<_> =
            first.figures.iter().filter(|figure| !shown.iter().any(|known| known.name == figure.name)).collect();
        for (position, figures) in std::iter::once(&shown[..]).chain(others.chunks(4)).enumerate() {
            let columns = names.iter().chain(figures.iter().map(|figure| &figure.name)).cloned();
            document.table(
                if position == 0 { "Results" } else { "Other results" },
                columns,
                self.points.iter().map(|point| row(point, figures)).collect(),
            );
            if position == 0 {
                self.chart(&mut document, main)?;
            }
        }
        document.manifests.push((first.label(), first.manifest.clone()));
        Ok(document)
    }

    fn chart(&self, document: &mut Document, main: &Figure) -> Outcome<()> {
        let axis = &self.axes[0];
        let second = self.axes.get(1);
        let lines = second.map_or_else(
            || vec![main.name.clone()],
            |second| second.values.iter().map(|value| format!("{} = {value}", second.name)).collect(),
        );
        let line = |(at, label): (usize, &String)| {
            let values = self
                .points
                .iter()
                .skip(at)
                .step_by(lines.len())
                .map(|(_, summary)| Ok(summary.figure(&main.name)?.value));
            Ok((label.clone(), values.collect::<Outcome<_>>()?))
        };
        let series = lines.iter().enumerate().map(line).collect::<Outcome<_>>()?;
        let shape = match axis.values.iter().map(|value| number(value)).collect() {
            Some(x) => Shape::Lines { x, series },
            None => Shape::Bars { labels: axis.values.clone(), series },
        };
        let x_label = format!("{}{}", axis.name, if axis.is_percent() { " (%)" } else { "" });
        document.chart(
            format!("{} by {}", main.name, axis.name),
            &x_label,
            &unit_label(&main.value_type),
            Style::of(&main.value_type),
            shape,
        );
        Ok(())
    }
}

/// The value of a parameter, between two bounds, at which a result meets its target; and the run at that value.
pub fn goal_seek(
    runner: &Runner,
    (product, options): Variant,
    name: &str,
    (low, high): (f64, f64),
    result: &str,
    target: f64,
) -> Outcome<(f64, Summary)> {
    let run = |value: f64| runner.summary(product, &options.setting(name, format!("{value:?}")), &Detail::default());
    let mut search = Search::new(low, high);
    let mut ends = vec![];
    while search.answer.is_none() {
        let (guess, summary) = (search.guess(), run(search.guess())?);
        let found = summary.figure(result)?.value;
        ends.extend((ends.len() < 2).then_some(found));
        if (found - target).abs() <= 1e-10 * (ends[0] - ends[ends.len() - 1]).abs() {
            return Ok((guess, summary));
        }
        search.observe(found - target);
    }
    match (search.answer.filter(|answer| answer.is_finite()), &ends[..]) {
        (Some(answer), _) => Ok((answer, run(answer)?)),
        (None, [first, last]) if (*first < target) == (*last < target) => {
            let fault = error(format!(
                "`{result}` goes from {} to {} between these bounds, and does not reach {target}",
                significant(*first, 8),
                significant(*last, 8)
            ));
            Err(fault.hint(format!("widen the range of `{name}`")).into())
        }
        _ => Err(error(format!("`{result}` jumps over {target}, and never equals it"))
            .hint(format!("sweep `{name}` to see where"))
            .into()),
    }
}
