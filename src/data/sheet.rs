//! The grid of cells in a delimited text file or in one sheet of a workbook.

use super::file::File;
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use calamine::{Data, Reader};
use std::io::Cursor;

/// Marks a cell that a workbook held as a number, so that no decimal convention applies to it.
const EXACT: char = '\u{1}';
const MOST_CELLS: usize = 400_000_000;

/// Empty rows are left out; each row keeps its line number.
#[derive(Default)]
pub struct Sheet {
    /// The file, and the sheet if it is a workbook.
    pub name: String,
    pub delimiter: Option<u8>,
    /// What was inferred about the file.
    pub notes: Vec<String>,
    text: String,
    cell_ends: Vec<u32>,
    /// For each row, its first cell and its line.
    rows: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub is_exact: bool,
}

impl Sheet {
    pub fn is_workbook(file: &File) -> bool {
        file.bytes.starts_with(b"PK\x03\x04") || file.bytes.starts_with(b"\xD0\xCF\x11\xE0")
    }

    /// A workbook's sheet is the one named, or else its only one with data.
    pub fn read(file: &File, sheet: Option<&str>) -> Result<Sheet, Diagnostic> {
        if Sheet::is_workbook(file) { Sheet::from_workbook(file, sheet) } else { Sheet::from_text(file) }
    }

    fn from_text(file: &File) -> Result<Sheet, Diagnostic> {
        let (text, encoding) = file.decoded()?;
        let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
        let stated = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep=")?.bytes().next());
        let delimiter = stated.unwrap_or_else(|| likeliest_delimiter(&text));
        let mut sheet = Sheet { name: file.location.to_string(), delimiter: Some(delimiter), ..Sheet::default() };
        sheet.notes.extend(encoding.map(|encoding| format!("encoded in {encoding}")));
        sheet.notes.extend((delimiter != b',').then(|| format!("separated by {:?}", char::from(delimiter))));
        let (mut reader, mut record) = (records_of(&text, delimiter), csv::StringRecord::new());
        let (mut line, mut counted) = (1, 0);
        while reader.read_record(&mut record).map_err(|cause| error(format!("cannot read {}: {cause}", sheet.name)))? {
            // The reader's position lies before the blank lines that it skips.
            let start = record.position().map_or(counted, |position| position.byte() as usize);
            let start =
                start + text.as_bytes()[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
            (line, counted) =
                (line + text.as_bytes()[counted..start].iter().filter(|byte| **byte == b'\n').count(), start);
            let end = reader.position().byte() as usize;
            if end == text.len()
                && record.iter().next_back().is_some_and(|cell| cell.contains('\n'))
                && text[start..].matches('"').count() % 2 == 1
            {
                let fault = error(format!("{}, line {line}: a quote is opened and never closed", sheet.name));
                return Err(fault.hint("close it, or double it if it is part of the text"));
            }
            if stated.is_none() || line > 1 {
                sheet.push_row(line, record.iter().map(|cell| (cell, false)))?;
            }
        }
        Ok(sheet)
    }

    fn from_workbook(file: &File, wanted: Option<&str>) -> Result<Sheet, Diagnostic> {
        let unreadable = |cause: calamine::Error| {
            error(format!("cannot read the workbook {}: {cause}", file.location))
                .hint("save it again from Excel, without a password")
        };
        let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(&file.bytes[..])).map_err(unreadable)?;
        let mut names = workbook.sheet_names();
        if wanted.is_none() && names.len() > 1 {
            names.retain(|name| workbook.worksheet_range(name).is_ok_and(|range| !range.is_empty()));
        }
        let name = match (wanted, &names[..]) {
            (None, [only]) => only,
            _ => names
                .iter()
                .find(|name| wanted.is_some_and(|wanted| name.trim().eq_ignore_ascii_case(wanted)))
                .ok_or_else(|| {
                    let cause = wanted.map_or("does not have exactly one sheet with data".into(), |wanted| {
                        format!("has no sheet `{wanted}`")
                    });
                    error(format!("{} {cause}", file.location)).hint(format!(
                        "its sheets are {}; name one with `sheet:` in product.yaml",
                        listed(&names, "and")
                    ))
                })?,
        };
        let range = workbook.worksheet_range(name).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut sheet = Sheet { name: format!("{}, sheet {name}", file.location), ..Sheet::default() };
        for (line, row) in (top as usize + 1..).zip(range.rows()) {
            let cells: Vec<(String, bool)> =
                std::iter::repeat_n(&Data::Empty, left as usize).chain(row).map(workbook_cell).collect();
            sheet.push_row(line, cells.iter().map(|(text, is_exact)| (text.as_str(), *is_exact)))?;
        }
        Ok(sheet)
    }

    fn push_row<'a>(&mut self, line: usize, cells: impl Iterator<Item = (&'a str, bool)>) -> Result<(), Diagnostic> {
        let (first, mut filled) = (self.cell_ends.len(), self.cell_ends.len());
        for (cell, is_exact) in cells {
            let cell = cell
                .trim_matches(|c: char| c.is_whitespace() || matches!(c, EXACT | '\u{200B}' | '\u{FEFF}' | '\u{1A}'));
            self.text.extend(is_exact.then_some(EXACT));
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
            return Cell { text: "", is_exact: false };
        }
        let position = self.rows[row].0 as usize + column;
        let start = position.checked_sub(1).map_or(0, |before| self.cell_ends[before]);
        let text = &self.text[start as usize..self.cell_ends[position] as usize];
        text.strip_prefix(EXACT).map_or(Cell { text, is_exact: false }, |text| Cell { text, is_exact: true })
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// "policies.csv, line 4", or "book.xlsx, sheet A, row 4".
    pub fn place(&self, row: usize) -> String {
        format!("{}, {} {}", self.name, if self.delimiter.is_some() { "line" } else { "row" }, self.line(row))
    }
}

/// A user's text for a CSV cell. A spreadsheet would run one that starts like a formula.
pub fn as_csv_text(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

fn workbook_cell(cell: &Data) -> (String, bool) {
    match cell {
        Data::Int(_) | Data::Float(_) => (cell.to_string(), true),
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), false)
        }
        _ => (cell.to_string(), false),
    }
}

fn records_of(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// The delimiter that gives most of the first rows one same number of cells. A comma comes last, since it may be a
/// decimal mark.
fn likeliest_delimiter(text: &str) -> u8 {
    let regular_rows = |delimiter: &u8| {
        let widths: Vec<usize> = records_of(text, *delimiter)
            .into_records()
            .take(60)
            .flatten()
            .map(|row| row.len())
            .filter(|width| *width > 1)
            .collect();
        widths.iter().map(|width| widths.iter().filter(|other| *other == width).count()).max().unwrap_or(0)
    };
    let scores = [b',', b'|', b';', b'\t'].map(|delimiter| (regular_rows(&delimiter), delimiter));
    let best = scores.iter().map(|(rows, _)| *rows).max().unwrap_or(0);
    scores.iter().rfind(|(rows, _)| *rows > 0 && 2 * rows > best).map_or(b',', |(_, delimiter)| *delimiter)
}
