//! The grid of cells in a file, whatever its format.

use crate::syntax::diagnostic::{DataPlace, Diagnostic, error};
use std::sync::OnceLock;

/// The characters that mark, in a sheet's text, a cell that is not plain text.
const NUMBER: char = '\u{1}';
const PERCENTAGE: char = '\u{2}';
const FORMULA: char = '\u{3}';
const MOST_CELLS: usize = 200_000_000;

/// Empty rows are left out; each row keeps its line number.
#[derive(Default)]
pub struct Sheet {
    /// The file, and the sheet if it is a workbook.
    pub name: String,
    pub delimiter: Option<u8>,
    /// What was inferred about the file.
    pub notes: Vec<String>,
    /// Whether a number may be shown as a percentage without our knowing, as in xls.
    pub(super) hides_formats: bool,
    /// In a text file, the lines that have fewer separators than most, in order.
    pub(super) short_lines: Vec<usize>,
    text: String,
    has_commas: OnceLock<bool>,
    cell_ends: Vec<u32>,
    /// For each row, its first cell and its line.
    rows: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub held: Held,
}

/// What a format held in a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Held {
    Text,
    Number,
    /// A number that is shown as a percentage: its text is 0.006 for 0.6%.
    Percentage,
    /// A formula whose value was not saved.
    Formula,
}

impl Cell<'_> {
    /// Whether the format held a number, so that no decimal convention applies.
    pub fn is_exact(&self) -> bool {
        matches!(self.held, Held::Number | Held::Percentage)
    }

    pub fn is_percentage(&self) -> bool {
        self.held == Held::Percentage || self.text.bytes().any(|byte| byte == b'%')
    }
}

impl Sheet {
    pub(super) fn new(name: String, delimiter: Option<u8>) -> Sheet {
        Sheet { name, delimiter, ..Sheet::default() }
    }

    /// Makes room for a delimited text, since growing would copy the cells several times.
    pub(super) fn reserve_for(&mut self, text: &str, delimiter: u8) {
        let [separators, lines] = [delimiter, b'\n'].map(|mark| text.bytes().filter(|byte| *byte == mark).count());
        // A file of nothing but separators holds no cell.
        let filled = text.len().saturating_sub(separators + lines);
        self.text.reserve(filled);
        self.cell_ends.reserve((separators + lines + 1).min(filled));
        self.rows.reserve((lines + 1).min(filled));
    }

    /// The cells of a range such as `A3:I115`, under these headings if any are given.
    pub fn part(&self, range: Option<&str>, headings: &[String]) -> Result<Sheet, Diagnostic> {
        let corner = |text: &str| {
            let (letters, digits) =
                text.trim().split_at(text.trim().find(|c: char| c.is_ascii_digit()).filter(|at| (1..=3).contains(at))?);
            let column = letters
                .chars()
                .try_fold(0, |column, letter| Some(column * 26 + letter.to_digit(36)?.checked_sub(9)? as usize))?;
            Some((column.checked_sub(1)?, digits.parse::<usize>().ok()?))
        };
        let corners = range.map_or(Some(((0, 0), (usize::MAX, usize::MAX))), |range| {
            range.split_once(':').and_then(|(first, last)| corner(first).zip(corner(last)))
        });
        let ((left, top), (right, bottom)) =
            corners.ok_or_else(|| error("this is not a range of cells").hint("write it as in Excel: A3:I115"))?;
        let mut part = Sheet {
            notes: self.notes.clone(),
            hides_formats: self.hides_formats,
            short_lines: self.short_lines.clone(),
            ..Sheet::new(self.name.clone(), self.delimiter)
        };
        part.push_row(top.saturating_sub(1), headings.iter().map(|heading| (heading.as_str(), Held::Text)))?;
        for row in (0..self.height()).filter(|row| (top..=bottom).contains(&self.line(*row))) {
            part.push_row(
                self.line(row),
                self.cells(row).take(right.saturating_add(1)).skip(left).map(|cell| (cell.text, cell.held)),
            )?;
        }
        Ok(part)
    }

    pub(super) fn push_row<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = (&'a str, Held)>,
    ) -> Result<(), Diagnostic> {
        let (first, mut filled) = (self.cell_ends.len(), self.cell_ends.len());
        for (cell, held) in cells {
            let cell = cell.trim_matches(|c: char| {
                c.is_whitespace() || matches!(c, NUMBER..=FORMULA | '\u{200B}' | '\u{FEFF}' | '\u{1A}')
            });
            match held {
                Held::Text => {}
                Held::Number => self.text.push(NUMBER),
                Held::Percentage => self.text.push(PERCENTAGE),
                Held::Formula => self.text.push(FORMULA),
            }
            self.text.push_str(cell);
            self.cell_ends.push(self.text.len() as u32);
            filled = if cell.is_empty() { filled } else { self.cell_ends.len() };
        }
        self.cell_ends.truncate(filled);
        self.rows.extend((filled > first).then_some((first as u32, line as u32)));
        if self.cell_ends.len() > MOST_CELLS || self.text.len() > u32::MAX as usize {
            return Err(error(format!("{} has more than {MOST_CELLS} cells", self.name))
                .hint("remove the columns that are not used"));
        }
        Ok(())
    }

    /// Whether any cell holds a comma.
    pub fn has_commas(&self) -> bool {
        *self.has_commas.get_or_init(|| self.text.contains(','))
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].1 as usize
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self, row: usize) -> usize {
        self.rows.get(row + 1).map_or(self.cell_ends.len(), |next| next.0 as usize) - self.rows[row].0 as usize
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        if column >= self.width(row) {
            return Cell { text: "", held: Held::Text };
        }
        let position = self.rows[row].0 as usize + column;
        let start = position.checked_sub(1).map_or(0, |before| self.cell_ends[before]);
        let text = &self.text[start as usize..self.cell_ends[position] as usize];
        let held = match text.bytes().next().map(char::from) {
            Some(NUMBER) => Held::Number,
            Some(PERCENTAGE) => Held::Percentage,
            Some(FORMULA) => Held::Formula,
            _ => return Cell { text, held: Held::Text },
        };
        Cell { text: &text[1..], held }
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// "policies.csv, line 4", or "book.xlsx, sheet A, row 4".
    pub fn place(&self, row: usize) -> String {
        format!("{}, {} {}", self.name, self.row_word(), self.line(row))
    }

    pub fn data_place(&self, row: usize) -> DataPlace {
        let file = self.name.split(", sheet ").next().unwrap_or_default().into();
        DataPlace { file, line: self.line(row), heading: None, cell: None }
    }

    pub(super) fn row_word(&self) -> &'static str {
        if self.delimiter.is_some() { "line" } else { "row" }
    }
}

/// A user's text for a CSV cell. A spreadsheet would run one that starts like a formula.
pub fn as_csv_text(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}") } else { text.to_owned() }
}
