//! CSV and its kin, with whatever delimiter.

use super::{File, Sheet};
use crate::syntax::diagnostic::{Diagnostic, error};

pub(super) fn read(file: &File) -> Result<Sheet, Diagnostic> {
    let (text, encoding) = file.decoded()?;
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
    let stated = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep=")?.bytes().next());
    let delimiter = stated.unwrap_or_else(|| likeliest_delimiter(&text));
    let mut sheet = Sheet::new(file.location.to_string(), Some(delimiter));
    sheet.reserve_for(&text, delimiter);
    sheet.notes.extend(encoding.map(|encoding| format!("encoded in {encoding}")));
    sheet.notes.extend((delimiter != b',').then(|| format!("separated by {:?}", char::from(delimiter))));
    let (mut reader, mut record) = (records_of(&text, delimiter), csv::StringRecord::new());
    let (mut line, mut counted) = (1, 0);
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
            sheet.push_row(line, record.iter().map(|cell| (cell, false)))?;
        }
    }
    Ok(sheet)
}

fn records_of(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// The delimiter that gives most of the first rows one same number of cells. A comma comes last, since it may be a
/// decimal mark.
fn likeliest_delimiter(text: &str) -> u8 {
    let regular_rows = |delimiter: &u8| {
        if !text.contains(char::from(*delimiter)) {
            return 0;
        }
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
