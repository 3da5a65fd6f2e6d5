//! Workbooks: xlsx, xls and ods.

use super::sheet::Held;
use super::{File, Sheet, ods};
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use calamine::{Data, DataRef, Ods, Range, Reader, SheetType, SheetVisible, Xls, Xlsx, XlsxError};
use std::io::{Cursor, Read};

const MOST_UNPACKED: u64 = 1 << 30;
const ZIP: &[u8] = b"PK\x03\x04";

/// A cell that is not empty.
struct Filled {
    /// Its row, then its column.
    position: (u32, u32),
    text: String,
    held: Held,
}

enum Workbook<'a> {
    Xls(Xls<Cursor<&'a [u8]>>),
    /// With whether it asks to be recalculated when opened.
    Xlsx(Xlsx<Cursor<&'a [u8]>>, bool),
    /// With its XML.
    Ods(Ods<Cursor<&'a [u8]>>, String),
}

pub(super) fn is_workbook(file: &File) -> bool {
    file.bytes.starts_with(ZIP) || file.bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// The sheet that is named, or else the only one with data.
pub(super) fn read(file: &File, wanted: Option<&str>) -> Result<Sheet, Diagnostic> {
    let mut workbook = Workbook::open(file)?;
    let all = workbook.names(|_| true);
    let mut names = if wanted.is_some() { all.clone() } else { workbook.with_tables(file) };
    let name = match (wanted, &names[..]) {
        (None, [only]) => Some(only),
        _ => names.iter().find(|name| wanted.is_some_and(|wanted| name.trim().eq_ignore_ascii_case(wanted))),
    };
    let Some(name) = name else {
        let cause = wanted
            .map_or("does not have exactly one sheet with data".into(), |wanted| format!("has no sheet `{wanted}`"));
        if names.is_empty() {
            names = all;
        }
        let hint = format!("its sheets are {}; name one with `sheet:` in product.yaml", listed(&names, "and"));
        return Err(error(format!("{} {cause}", file.location)).hint(hint));
    };
    let mut sheet = workbook.sheet(file, name)?;
    let others = all.iter().filter(|other| wanted.is_none() && *other != name);
    sheet.notes.extend(others.map(|other| format!("sheet {other} passed over")));
    Ok(sheet)
}

/// Each sheet that may hold a table.
pub(super) fn tables(file: &File) -> Result<Vec<Sheet>, Diagnostic> {
    let mut workbook = Workbook::open(file)?;
    workbook.with_tables(file).iter().map(|name| workbook.sheet(file, name)).collect()
}

fn unreadable(file: &File, cause: impl std::fmt::Display) -> Diagnostic {
    error(format!("cannot read the workbook {}: {cause}", file.location))
        .hint("save it again from Excel as xlsx, without a password")
}

impl Workbook<'_> {
    fn open(file: &File) -> Result<Workbook<'_>, Diagnostic> {
        let bytes = Cursor::new(&file.bytes[..]);
        if !file.bytes.starts_with(ZIP) {
            return Xls::new(bytes).map(Workbook::Xls).map_err(|cause| unreadable(file, cause));
        }
        if unpacked_size(&file.bytes).map_err(|cause| unreadable(file, cause))? > MOST_UNPACKED {
            let fault = error(format!("{} unpacks to more than 1 GB", file.location));
            return Err(fault.hint("save the table as CSV or Parquet"));
        }
        let mut archive = zip::ZipArchive::new(bytes.clone()).map_err(|cause| unreadable(file, cause))?;
        let has = |name: &str| archive.index_for_name(name).is_some();
        let is_binary = has("xl/workbook.bin");
        let is_office = has("_rels/.rels") || has("_rels\\.rels");
        let mut entry = |name: &str| std::io::read_to_string(archive.by_name(name).ok()?).ok();
        if is_binary {
            Err(error(format!("{} is an xlsb workbook, which is not read", file.location)).hint("save it as xlsx"))
        } else if let Some(content) = entry("content.xml") {
            Ok(Workbook::Ods(Ods::new(bytes).map_err(|cause| unreadable(file, cause))?, content))
        } else {
            let is_stale = entry("xl/workbook.xml").is_some_and(|xml| xml.contains("fullCalcOnLoad=\"1\""));
            Xlsx::new(bytes).map(|workbook| Workbook::Xlsx(workbook, is_stale)).map_err(|cause| match is_office {
                true => unreadable(file, cause),
                false => error(format!("{} is a zip archive, and not a workbook", file.location))
                    .hint("unpack it, and give the file that holds the table"),
            })
        }
    }

    fn names(&self, keep: impl Fn(&calamine::Sheet) -> bool) -> Vec<String> {
        let sheets = match self {
            Workbook::Xls(workbook) => workbook.sheets_metadata(),
            Workbook::Xlsx(workbook, _) => workbook.sheets_metadata(),
            Workbook::Ods(workbook, _) => workbook.sheets_metadata(),
        };
        sheets.iter().filter(|sheet| keep(sheet)).map(|sheet| sheet.name.clone()).collect()
    }

    /// A hidden sheet, which often holds the lists of a form, counts only if no other has a table.
    fn with_tables(&mut self, file: &File) -> Vec<String> {
        let all = self.names(|_| true);
        let visible = self.names(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
        if all.len() == 1 {
            return all;
        }
        // A cover sheet with a title or two holds no table.
        let mut has_table = |name: &String| {
            let cells = self.cells(file, name).unwrap_or_default();
            cells.iter().any(|cell| cell.position.1 != cells[0].position.1)
        };
        let shown: Vec<String> = visible.iter().filter(|name| has_table(name)).cloned().collect();
        if shown.is_empty() { all.into_iter().filter(has_table).collect() } else { shown }
    }

    fn sheet(&mut self, file: &File, name: &str) -> Result<Sheet, Diagnostic> {
        let mut sheet = Sheet::new(format!("{}, sheet {name}", file.location), None);
        let mut cells = self.cells(file, name)?;
        sheet.hides_formats = matches!(self, Workbook::Xls(_));
        cells.retain(|cell| cell.position.1 < 1 << 14);
        cells.sort_by_key(|cell| cell.position);
        for row in cells.chunk_by(|one, next| one.position.0 == next.position.0) {
            let mut texts = vec![("", Held::Text); row[row.len() - 1].position.1 as usize + 1];
            for cell in row {
                texts[cell.position.1 as usize] = (&cell.text, cell.held);
            }
            sheet.push_row(row[0].position.0 as usize + 1, texts.into_iter())?;
        }
        Ok(sheet)
    }

    fn cells(&mut self, file: &File, name: &str) -> Result<Vec<Filled>, Diagnostic> {
        match self {
            Workbook::Xls(workbook) => {
                Ok(used(&workbook.worksheet_range(name).map_err(|cause| unreadable(file, cause))?))
            }
            Workbook::Xlsx(workbook, is_stale) => {
                xlsx_cells(workbook, name, *is_stale).map_err(|cause| unreadable(file, cause))
            }
            Workbook::Ods(workbook, content) => {
                let mut cells = used(&workbook.worksheet_range(name).map_err(|cause| unreadable(file, cause))?);
                let marked = ods::marked_cells(content, name).ok_or_else(|| unreadable(file, "its XML is damaged"))?;
                for cell in cells.iter_mut().filter(|cell| marked.get(&cell.position) == Some(&Held::Percentage)) {
                    cell.held = Held::Percentage;
                }
                let formulas = marked.into_iter().filter(|(_, held)| *held == Held::Formula);
                cells.extend(formulas.map(|(position, _)| Filled::formula(position)));
                Ok(cells)
            }
        }
    }
}

fn used(range: &Range<Data>) -> Vec<Filled> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(|(row, column, cell)| Filled::new((top + row as u32, left + column as u32), cell)).collect()
}

/// Cell by cell, since one stray cell in a far corner would make the whole grid enormous.
fn xlsx_cells(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, is_stale: bool) -> Result<Vec<Filled>, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(name)?;
    let mut cells = vec![];
    let mut has_gaps = false;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let percentages: Vec<bool> =
        formats.map(|format| format.is_some_and(|format| is_percentage(&format.format_code))).collect();
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        if *cell.get_value() == DataRef::Empty {
            has_gaps = true;
            continue;
        }
        let mut filled = Filled::new(cell.get_position(), &cell.get_value().clone().into());
        if filled.held == Held::Number && percentages.get(style) == Some(&true) {
            filled.held = Held::Percentage;
        }
        cells.push(filled);
    }
    drop(reader);
    if !has_gaps && !is_stale {
        return Ok(cells);
    }
    // A program that writes formulas without computing them leaves no value, or 0 in them all.
    let mut reader = workbook.worksheet_cells_reader(name)?;
    let mut zeros = vec![];
    let mut has_values = false;
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty => cells.push(Filled::formula(cell.pos)),
            DataRef::Float(0.0) | DataRef::Int(0) => zeros.push(cell.pos),
            _ => has_values = true,
        }
    }
    if is_stale && !has_values {
        cells.extend(zeros.into_iter().map(Filled::formula));
    }
    Ok(cells)
}

/// A sign in quotes, or after `\`, `_` or `*`, is only written beside the number, and does not scale it.
fn is_percentage(format: &str) -> bool {
    let is_bare = |part: &str| part.match_indices('%').any(|(at, _)| !part[..at].ends_with(['\\', '_', '*']));
    format.split('"').step_by(2).any(is_bare)
}

/// The sizes that an archive states may be false, so its entries are unpacked and counted, up to the limit.
fn unpacked_size(bytes: &[u8]) -> std::io::Result<u64> {
    const BEST_COMPRESSION: u64 = 1032;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let (mut stated, mut packed) = (0u64, 0u64);
    for entry in 0..archive.len() {
        let entry = archive.by_index_raw(entry)?;
        (stated, packed) = (stated.saturating_add(entry.size()), packed.saturating_add(entry.compressed_size()));
    }
    if stated > MOST_UNPACKED || packed.saturating_mul(BEST_COMPRESSION) <= MOST_UNPACKED {
        return Ok(stated);
    }
    (0..archive.len()).try_fold(0, |size, entry| {
        Ok(size + std::io::copy(&mut archive.by_index(entry)?.take(MOST_UNPACKED + 1 - size), &mut std::io::sink())?)
    })
}

impl Filled {
    fn new(position: (u32, u32), cell: &Data) -> Filled {
        let (text, held) = match cell {
            Data::Int(_) | Data::Float(_) => (cell.to_string(), Held::Number),
            Data::DateTime(moment) if (0.0..3e6).contains(&moment.as_f64()) => {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                (format!("{year:04}-{month:02}-{day:02}"), Held::Text)
            }
            _ => (cell.to_string(), Held::Text),
        };
        Filled { position, text, held }
    }

    fn formula(position: (u32, u32)) -> Filled {
        Filled { position, text: "=".into(), held: Held::Formula }
    }
}
