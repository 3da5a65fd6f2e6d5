//! Results as text for a terminal.

use crate::model::unit::{Type, Unit, significant};
use crate::product::explain::Node;
use crate::product::{Figure, Projection, Run};
use crate::syntax::diagnostic::counted;
use indexmap::IndexSet;

/// A figure for a reader: thousands apart, rates in percent, and no more digits than mean something.
pub fn number(value: f64, value_type: &Type) -> String {
    match value_type {
        Type::Amount(Unit { money: 0, time: -1, .. }) => format!("{}%", significant(value * 100.0, 6)),
        Type::Boolean | Type::Date => value_type.show(value, &IndexSet::new()),
        _ if value.abs() >= 1e15 || value.abs() < 1e3 => significant(value, if value.abs() < 1e-3 { 3 } else { 7 }),
        _ => grouped(&format!("{value:.*}", if value.abs() < 1e6 { 2 } else { 0 })),
    }
}

pub fn standard_error(figure: &Figure) -> String {
    let shown = |error: f64| {
        format!(
            "± {}",
            number(significant(error, 2).parse().unwrap_or(error), &figure.value_type).trim_end_matches(".00")
        )
    };
    figure.standard_error().map(shown).unwrap_or_default()
}

fn grouped(digits: &str) -> String {
    let (end, mut text) = (digits.find('.').unwrap_or(digits.len()), String::new());
    for (position, character) in digits.char_indices() {
        if position < end && (end - position).is_multiple_of(3) && text.ends_with(|last: char| last.is_ascii_digit()) {
            text.push(' ');
        }
        text.push(character);
    }
    text
}

/// Columns in line; those whose letter in `alignment` is `r` are set to the right.
pub fn table(rows: &[Vec<String>], alignment: &str) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let sides = alignment.chars().chain(alignment.chars().last().into_iter().cycle());
        let cells = row.iter().zip(&widths).zip(sides).filter(|((_, width), _)| **width > 0);
        let cells: Vec<String> = cells
            .map(
                |((cell, width), side)| if side == 'r' { format!("{cell:>width$}") } else { format!("{cell:<width$}") },
            )
            .collect();
        format!("  {}\n", cells.join("   ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// "euro-savings with partial_guarantee: 40 steps from 2025-12-31, 2000 scenarios".
pub fn heading(name: &str, run: &Run) -> String {
    let with = if run.manifest.options.with.is_empty() {
        String::new()
    } else {
        format!(" with {}", run.manifest.options.with.join(", "))
    };
    let scenarios = match run.scenarios.len() {
        0 => "central path only".into(),
        1 if run.manifest.scenarios > 1 => format!("scenario {} only", run.scenarios.end),
        count => counted(count, "scenario"),
    };
    format!("{name}{with}: {} from {}, {scenarios}", counted(run.clock.steps, "step"), run.clock.date(0))
}

pub fn run(name: &str, projection: &Projection, run: &Run) -> String {
    let row = |figure: &Figure| {
        let value = if figure.value_type.is_symbol() {
            figure.value_type.show(figure.value, &projection.inputs.symbols)
        } else {
            number(figure.value, &figure.value_type)
        };
        vec![
            figure.name.clone(),
            value,
            standard_error(figure),
            figure.description.split_inclusive(". ").next().unwrap_or_default().trim().to_owned(),
        ]
    };
    let has_errors = run.figures.iter().any(|figure| figure.standard_error().is_some());
    let headings = ["result", "value", if has_errors { "standard error" } else { "" }].map(String::from).to_vec();
    let rows: Vec<Vec<String>> = std::iter::once(headings).chain(run.figures.iter().map(row)).collect();
    let body = if run.figures.is_empty() {
        "  The product has no result. Add one: `result name = mean(total(...))`.\n".into()
    } else {
        table(&rows, "lrrl")
    };
    format!("{}\n\n{body}", heading(name, run))
}

pub fn explanation(node: &Node) -> String {
    let mut text = String::new();
    tree(node, "", "", &mut text);
    text
}

fn tree(node: &Node, first: &str, rest: &str, text: &mut String) {
    let place = if node.place.is_empty() { String::new() } else { format!("   [{}]", node.place) };
    *text += &format!("{first}{} = {}{place}\n", node.name, node.shown);
    let margin = format!("{rest}{}", if node.parts.is_empty() { "    " } else { "│   " });
    let formula = Some(&node.formula).filter(|formula| !formula.is_empty()).map(|formula| format!("= {formula}"));
    formula.iter().chain(&node.notes).for_each(|line| *text += &format!("{margin}{line}\n"));
    for (position, part) in node.parts.iter().enumerate() {
        let (branch, below) = if position + 1 == node.parts.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        crate::syntax::with_stack(|| tree(part, &format!("{rest}{branch}"), &format!("{rest}{below}"), text));
    }
}
