//! Charts as inline SVG.

use super::number::short;
use crate::study::document::{Chart, Series, Shape, Style};

const WIDTH: f64 = 900.0;
/// The width of a letter in the widest of the usual fonts.
const LETTER: f64 = 7.8;
const COLOURS: [&str; 8] = ["#1f5f8b", "#d9822b", "#2e8b6f", "#b23a48", "#6c5b9e", "#7a8691", "#a68a00", "#3aa0c4"];
const GAIN: &str = "#2e8b6f";
const LOSS: &str = "#b23a48";

/// Maps values onto pixels, between round numbers.
struct Axis {
    low: f64,
    high: f64,
    ticks: Vec<f64>,
    from: f64,
    to: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, from: f64, to: f64, is_padded: bool) -> Axis {
        let (least, most) = values
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (least, most) = match most - least {
            _ if most < least => (0.0, 1.0),
            span if span > 1e-9 * most.abs().max(least.abs()) => (least, most),
            _ => (least - 0.5 * least.abs().max(1e-9), most + 0.5 * most.abs().max(1e-9)),
        };
        let power = libm::exp10(libm::log10((most - least) / 6.0).floor());
        let step = [1.0, 2.0, 2.5, 5.0, 10.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|step| (most - least) / step <= 6.0)
            .unwrap_or(power);
        let (first, last) = ((least / step + 1e-9).floor(), (most / step - 1e-9).ceil());
        let (low, high) = if is_padded { (first * step, last * step) } else { (least, most) };
        let ticks = (first as i64..=last as i64)
            .take(12)
            .map(|at| at as f64 * step)
            .filter(|tick| (low - 1e-9 * step..=high + 1e-9 * step).contains(tick));
        Axis { low, high, ticks: ticks.collect(), from, to }
    }

    fn at(&self, value: f64) -> f64 {
        ((self.from + (value - self.low) / (self.high - self.low) * (self.to - self.from)) * 10.0).round() / 10.0
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn label(x: f64, y: f64, anchor: &str, class: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" class="{class}">{}</text>"#, escaped(text))
}

fn rule([x1, y1, x2, y2]: [f64; 4], class: &str) -> String {
    format!(r#"<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" class="{class}"/>"#)
}

fn rectangle([x, y, width, height]: [f64; 4], colour: &str, opacity: f64) -> String {
    format!(
        r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}" fill-opacity="{opacity}"/>"#
    )
}

pub fn svg(chart: &Chart) -> String {
    let (body, height) = match &chart.shape {
        Shape::Lines { x, series } => lines(chart, x, None, series),
        Shape::Fan { x, percentiles, series } => lines(chart, x, Some(percentiles), series),
        Shape::Bars { labels, series } => {
            let bars = (0..labels.len()).map(|row| {
                series
                    .iter()
                    .zip(COLOURS.iter().cycle())
                    .map(|((_, values), colour)| (0.0, values[row], *colour))
                    .collect()
            });
            horizontal(chart, labels.iter().cloned().zip(bars).collect(), series)
        }
        Shape::Waterfall { steps, total } => {
            let mut reached = 0.0;
            let bar = |(name, value): &(String, f64)| {
                reached += value;
                (name.clone(), vec![(reached - value, reached, if *value < 0.0 { LOSS } else { GAIN })])
            };
            let mut rows: Vec<_> = steps.iter().map(bar).collect();
            rows.push((total.clone(), vec![(0.0, reached, COLOURS[0])]));
            horizontal(chart, rows, &[])
        }
    };
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{}">{body}</svg>"#,
        escaped(&chart.title)
    )
}

/// The key, in rows from the top; and the height that it takes.
fn legend(entries: &[(&str, &str, f64)], left: f64) -> (String, f64) {
    let mut text = String::new();
    let mut x = left;
    let mut y = 14.0;
    for (name, colour, opacity) in entries {
        let width = 34.0 + LETTER * name.chars().count() as f64;
        if x > left && x + width > WIDTH {
            (x, y) = (left, y + 20.0);
        }
        text.extend([rectangle([x, y - 10.0, 12.0, 12.0], colour, *opacity), label(x + 17.0, y, "start", "key", name)]);
        x += width;
    }
    (text, if entries.is_empty() { 8.0 } else { y + 16.0 })
}

fn keys(series: &[Series]) -> Vec<(&str, &'static str, f64)> {
    series.iter().zip(COLOURS.iter().cycle()).map(|((name, _), colour)| (name.as_str(), *colour, 1.0)).collect()
}

fn lines(chart: &Chart, x: &[f64], percentiles: Option<&[Vec<f64>; 4]>, series: &[Series]) -> (String, f64) {
    let left = 84.0;
    let right = WIDTH - 20.0;
    let mut entries = if series.len() > 1 || percentiles.is_some() { keys(series) } else { vec![] };
    entries.extend(
        percentiles
            .into_iter()
            .flat_map(|_| [("25th to 75th percentile", COLOURS[0], 0.3), ("5th to 95th", COLOURS[0], 0.13)]),
    );
    let (mut text, top) = legend(&entries, left);
    let bottom = top + 240.0;
    let values = series.iter().map(|(_, values)| values).chain(percentiles.into_iter().flatten()).flatten().copied();
    let across = Axis::new(x.iter().copied(), left, right, false);
    let up = Axis::new(values, bottom, top, true);
    for tick in &up.ticks {
        text += &rule([left, up.at(*tick), right, up.at(*tick)], if *tick == 0.0 { "zero" } else { "grid" });
        text += &label(left - 8.0, up.at(*tick) + 4.0, "end", "tick", &short(*tick, chart.style, 6));
    }
    let x_style = if chart.x_label.contains('%') { Style::Percent } else { Style::Plain };
    for tick in &across.ticks {
        text += &rule([across.at(*tick), bottom, across.at(*tick), bottom + 5.0], "zero");
        text += &label(across.at(*tick), bottom + 19.0, "middle", "tick", &short(*tick, x_style, 6));
    }
    text += &label((left + right) / 2.0, bottom + 40.0, "middle", "axis", &chart.x_label);
    text += &format!(
        r#"<g transform="translate(14 {}) rotate(-90)">{}</g>"#,
        (top + bottom) / 2.0,
        label(0.0, 0.0, "middle", "axis", &chart.y_label)
    );
    let points = |values: &[f64]| {
        x.iter().zip(values).filter(|(_, y)| y.is_finite()).map(|(x, y)| (across.at(*x), up.at(*y))).collect::<Vec<_>>()
    };
    let joined = |points: Vec<(f64, f64)>| points.iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ");
    for (below, above, opacity) in
        percentiles.into_iter().flat_map(|[low, lower, upper, high]| [(low, high, 0.13), (lower, upper, 0.2)])
    {
        let outline = points(below).into_iter().chain(points(above).into_iter().rev()).collect();
        text += &format!(r#"<polygon points="{}" fill="{}" fill-opacity="{opacity}"/>"#, joined(outline), COLOURS[0]);
    }
    for ((_, values), colour) in series.iter().zip(COLOURS.iter().cycle()) {
        text += &format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            joined(points(values))
        );
        text.extend(
            points(values)
                .iter()
                .filter(|_| x.len() <= 15)
                .map(|(x, y)| format!(r#"<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>"#)),
        );
    }
    (text, bottom + 50.0)
}

/// A bar: where it starts, where it ends, and its colour.
type Bar = (f64, f64, &'static str);

/// Bars lie flat, so that long names stay readable.
fn horizontal(chart: &Chart, rows: Vec<(String, Vec<Bar>)>, series: &[Series]) -> (String, f64) {
    let cut = |name: &str| {
        if name.chars().count() > 44 { name.chars().take(43).chain(['…']).collect() } else { name.to_owned() }
    };
    let names = rows.iter().map(|(name, _)| cut(name).chars().count()).max().unwrap_or(0);
    let left = 12.0 + LETTER * names as f64;
    let (mut text, top) = legend(&if series.len() > 1 { keys(series) } else { vec![] }, left);
    let thickness = if series.len() > 1 { 15.0 } else { 24.0 };
    let pitch = thickness * series.len().max(1) as f64 + 12.0;
    let bottom = top + pitch * rows.len() as f64;
    let ends = || rows.iter().flat_map(|(_, bars)| bars).flat_map(|(start, end, _)| [*start, *end]);
    let across =
        Axis::new(ends().chain([0.0]), left + if ends().any(|end| end < 0.0) { 64.0 } else { 6.0 }, WIDTH - 70.0, true);
    for tick in &across.ticks {
        text += &rule([across.at(*tick), top, across.at(*tick), bottom], if *tick == 0.0 { "zero" } else { "grid" });
        text += &label(across.at(*tick), bottom + 17.0, "middle", "tick", &short(*tick, chart.style, 6));
    }
    for (position, (name, bars)) in rows.iter().enumerate() {
        let y = top + pitch * position as f64 + 6.0;
        text += &label(left - 6.0, y + (pitch - 12.0) / 2.0 + 4.0, "end", "key", &cut(name));
        for (at, (start, end, colour)) in bars.iter().enumerate().filter(|(_, bar)| (bar.1 - bar.0).is_finite()) {
            let y = y + thickness * at as f64;
            let low = across.at(start.min(*end));
            let high = across.at(start.max(*end));
            text += &rectangle([low, y, (high - low).max(1.0), thickness - 1.0], colour, 1.0);
            let (x, anchor) = if *end < 0.0 && end < start { (low - 5.0, "end") } else { (high + 5.0, "start") };
            text += &label(x, y + thickness / 2.0 + 4.0, anchor, "tick", &short(end - start, chart.style, 3));
        }
    }
    let axis = if chart.x_label.is_empty() {
        chart.y_label.clone()
    } else {
        format!("{}, by {}", chart.y_label, chart.x_label)
    };
    text += &label((left + WIDTH - 70.0) / 2.0, bottom + 38.0, "middle", "axis", &axis);
    (text, bottom + 48.0)
}
