//! CSV and its kin, with whatever delimiter.

use super::sheet::Held;
use super::{File, Sheet};
use crate::syntax::diagnostic::{Diagnostic, error};
use schemars::JsonSchema;
use serde::Deserialize;

/// From the least to the most likely where both fit. A comma comes first, since it may be a decimal mark.
const DELIMITERS: [u8; 4] = *b",|;\t";
const ROWS_SAMPLED: usize = 60;

/// What stands between the cells of a text file. The mark itself may be written, in quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[repr(u8)]
pub enum Separator {
    #[serde(alias = ",")]
    Comma = b',',
    #[serde(alias = ";")]
    Semicolon = b';',
    #[serde(alias = "\t")]
    Tab = b'\t',
    #[serde(alias = "|")]
    Bar = b'|',
    #[serde(alias = " ")]
    Space = b' ',
}

pub(super) fn read(file: &File, separator: Option<Separator>) -> Result<Sheet, Diagnostic> {
    let (text, encoding) = file.decoded()?;
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
    let stated = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep=")?.bytes().next());
    let delimiter = separator.map(|separator| separator as u8).or(stated).unwrap_or_else(|| delimiter_of(&text));
    let mut sheet = Sheet::new(file.location.to_string(), Some(delimiter));
    sheet.reserve_for(&text, delimiter);
    sheet.notes.extend(encoding.map(|encoding| format!("encoded in {encoding}")));
    sheet.notes.extend((delimiter != b',').then(|| format!("separated by {:?}", char::from(delimiter))));
    let mut reader = records_of(&text, delimiter);
    let mut record = csv::StringRecord::new();
    let mut line = 1;
    let mut counted = 0;
    let mut widths = vec![];
    while reader.read_record(&mut record).map_err(|cause| error(format!("cannot read {}: {cause}", sheet.name)))? {
        // The reader's position lies before the blank lines that it skips.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + text.as_bytes()[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        (line, counted) = (line + text.as_bytes()[counted..start].iter().filter(|byte| **byte == b'\n').count(), start);
        let end = reader.position().byte() as usize;
        if end == text.len()
            && record.iter().next_back().is_some_and(|cell| cell.contains('\n'))
            && text[start..].matches('"').count() % 2 == 1
        {
            let fault = error(format!("{}, line {line}: a quote is opened and never closed", sheet.name));
            return Err(fault.hint("close it, or double it if it is part of the text"));
        }
        if stated.is_none() || line > 1 {
            sheet.push_row(line, record.iter().map(|cell| (cell, Held::Text)))?;
            widths.push((line as u32, record.len() as u32));
        }
    }
    sheet.short_lines = short_lines(&widths);
    Ok(sheet)
}

/// From each line's count of cells. Some programs leave out the blanks that end a line, so that no count is the rule.
fn short_lines(widths: &[(u32, u32)]) -> Vec<usize> {
    let widest = widths.iter().map(|(_, width)| *width).max().unwrap_or(0);
    let short: Vec<usize> =
        widths.iter().filter(|(_, width)| *width < widest).map(|(line, _)| *line as usize).collect();
    if 2 * short.len() < widths.len() { short } else { vec![] }
}

fn records_of(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// The delimiter under which the headings and the rows agree.
fn delimiter_of(text: &str) -> u8 {
    let samples = DELIMITERS.map(|delimiter| {
        let rows = records_of(text, delimiter).into_records().take(ROWS_SAMPLED).flatten();
        (delimiter, if text.contains(char::from(delimiter)) { rows.collect() } else { vec![] })
    });
    let best = samples.iter().map(|(_, rows)| regular_rows(rows)).max().unwrap_or(0);
    let Some((likeliest, rows)) = samples.iter().rfind(|(_, rows)| 2 * regular_rows(rows) > best) else { return b',' };
    // A mark that only the texts of a column hold cuts the rows evenly too, but is absent from their headings.
    let to_beat = runs(rows).map(<[_]>::len).max().unwrap_or(0);
    let is_better =
        |run: &[csv::StringRecord]| run.len() > to_beat && !run[0].as_slice().contains(char::from(*likeliest));
    samples.iter().rfind(|(_, rows)| runs(rows).any(is_better)).map_or(*likeliest, |(delimiter, _)| *delimiter)
}

/// How many rows have the commonest number of cells, above one.
fn regular_rows(rows: &[csv::StringRecord]) -> usize {
    let widths = || rows.iter().map(csv::StringRecord::len).filter(|width| *width > 1);
    widths().map(|width| widths().filter(|other| *other == width).count()).max().unwrap_or(0)
}

/// The stretches of rows that have one same number of cells, above one.
fn runs(rows: &[csv::StringRecord]) -> impl Iterator<Item = &[csv::StringRecord]> {
    rows.chunk_by(|one, next| one.len() == next.len()).filter(|run| run[0].len() > 1)
}
