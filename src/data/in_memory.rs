//! The cells of a table that a program gives. They are then checked as a file's are.

use super::sheet::{Held, Sheet};
use super::table::{Column, HeldTable};
use crate::syntax::diagnostic::{Diagnostic, counted, error};
use std::borrow::Cow;

/// Rows count from 1, below the headings.
pub(super) fn read(HeldTable { name, table, .. }: &HeldTable) -> Result<Sheet, Diagnostic> {
    let columns = table.columns();
    let height = columns.iter().map(|(_, column)| column.len()).max().unwrap_or(0);
    if let Some((heading, short)) = columns.iter().find(|(_, column)| column.len() < height) {
        let fault = error(format!("{name} has {}, and `{heading}` only {}", counted(height, "row"), short.len()));
        return Err(fault.hint("give all the columns the same length"));
    }
    let mut sheet = Sheet::new(name.clone(), None);
    sheet.push_row(0, columns.iter().map(|(heading, _)| (heading.as_str(), Held::Text)))?;
    for row in 0..height {
        let cells: Vec<(Cow<str>, Held)> = columns.iter().map(|(_, column)| cell(column, row)).collect();
        sheet.push_row(row + 1, cells.iter().map(|(text, held)| (&**text, *held)))?;
    }
    Ok(sheet)
}

fn cell(column: &Column, row: usize) -> (Cow<'_, str>, Held) {
    match column {
        Column::Numbers(cells) if cells[row].is_nan() => ("".into(), Held::Text),
        Column::Numbers(cells) => (cells[row].to_string().into(), Held::Number),
        Column::Integers(cells) => (cells[row].to_string().into(), Held::Number),
        Column::Texts(cells) => (cells[row].as_str().into(), Held::Text),
        Column::Dates(cells) => (cells[row].to_string().into(), Held::Text),
    }
}
