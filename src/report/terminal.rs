//! Results as text for a terminal.

use super::number;
use crate::explain::Node;
use crate::projection::Projection;
use crate::run::Figure;
use crate::study::document::{Block, Cell, Number, Table};
use crate::study::summary::first_sentence;
use crate::study::{Document, Summary};

const LINE_WIDTH: usize = 110;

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

pub fn run(summary: &Summary, projection: &Projection) -> String {
    let row = |figure: &Figure| {
        let value = match figure.value_type.is_symbol() {
            true => figure.value_type.show(figure.value, &projection.inputs.symbols),
            false => number::value(&Number::of(figure)),
        };
        vec![
            figure.name.clone(),
            value,
            number::error(&Number::of(figure)),
            first_sentence(&figure.description).to_owned(),
        ]
    };
    let mut rows: Vec<Vec<String>> = summary.figures.iter().map(row).collect();
    let has_errors = rows.iter().any(|row| !row[2].is_empty());
    rows.insert(0, ["result", "value", if has_errors { "standard error" } else { "" }].map(String::from).to_vec());
    let body = if rows.len() == 1 {
        "  The product has no result. Add one: `result name = mean(total(...))`.\n".into()
    } else {
        table(&rows, "lrrl")
    };
    format!("{}: {}\n\n{body}", summary.label(), summary.extent())
}

/// Everything but the charts. `with_headlines` is false where a table repeats them.
pub fn document(document: &Document, with_headlines: bool) -> String {
    let block = |block: &Block| match block {
        Block::Heading(text) => Some(format!("{text}\n{}\n", "-".repeat(text.chars().count()))),
        Block::Text(text) => Some(wrapped(text)),
        Block::Headline(headlines) if with_headlines => {
            let rows = headlines.iter().map(|line| {
                vec![line.label.clone(), number::value(&line.number), number::error(&line.number), line.note.clone()]
            });
            Some(table(&Vec::from_iter(rows), "lrll"))
        }
        Block::Table(own) => Some(format!("{}\n{}", own.title, figures(own))),
        Block::Changes(changes) => {
            let side =
                |sign: &str, text: &str| text.lines().map(|line| format!("    {sign} {line}\n")).collect::<String>();
            let lines = changes.iter().map(|change| {
                format!(
                    "  {}, in {}\n{}{}",
                    change.name,
                    change.source,
                    side("-", &change.before),
                    side("+", &change.after)
                )
            });
            Some(format!("Definitions that changed\n{}", lines.collect::<String>()))
        }
        Block::Headline(_) | Block::Chart(_) => None,
    };
    let title = format!("{}\n{}", document.title, wrapped(&document.subtitle).trim_start());
    std::iter::once(title).chain(document.blocks.iter().filter_map(block)).collect::<Vec<_>>().join("\n")
}

/// Each column is followed by one for its standard errors, which takes no room if there are none.
fn figures(own: &Table) -> String {
    let pair = |cell: &Cell| match cell {
        Cell::Text(text) => [text.clone(), String::new()],
        Cell::Number(figure) => [number::value(figure), number::error(figure)],
    };
    let headings = own.columns.iter().flat_map(|column| [column.clone(), String::new()]).collect();
    let rows: Vec<Vec<String>> =
        std::iter::once(headings).chain(own.rows.iter().map(|row| row.iter().flat_map(pair).collect())).collect();
    table(
        &rows,
        &(0..own.columns.len()).map(|column| if own.is_numeric(column) { "rl" } else { "ll" }).collect::<String>(),
    )
}

fn wrapped(text: &str) -> String {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.len() < LINE_WIDTH) {
            Some(line) => *line += &format!("{}{word}", if line.is_empty() { "" } else { " " }),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n") + "\n"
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
