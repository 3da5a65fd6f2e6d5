//! Excel workbooks, new and old.

use super::{File, Sheet};
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use calamine::{Data, Reader, Xls, Xlsx};
use std::io::{Cursor, Read};

const MOST_UNPACKED: u64 = 1 << 30;
const ZIP: &[u8] = b"PK\x03\x04";

/// The cells that are not empty, by row and then by column.
type Cells = Vec<((u32, u32), Data)>;

pub(super) fn is_workbook(file: &File) -> bool {
    file.bytes.starts_with(ZIP) || file.bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// The sheet that is named, or else the only one with data.
pub(super) fn read(file: &File, wanted: Option<&str>) -> Result<Sheet, Diagnostic> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        error(format!("cannot read the workbook {}: {cause}", file.location))
            .hint("save it again from Excel as xlsx, without a password")
    };
    let bytes = Cursor::new(&file.bytes[..]);
    if !file.bytes.starts_with(ZIP) {
        let mut workbook = Xls::new(bytes).map_err(|cause| unreadable(&cause))?;
        return chosen(file, workbook.sheet_names(), wanted, |name| {
            let range = workbook.worksheet_range(name).map_err(|cause| unreadable(&cause))?;
            let (top, left) = range.start().unwrap_or_default();
            Ok(range
                .used_cells()
                .map(|(row, column, cell)| ((top + row as u32, left + column as u32), cell.clone()))
                .collect())
        });
    }
    if unpacked_size(&file.bytes).map_err(|cause| unreadable(&cause))? > MOST_UNPACKED {
        return Err(
            error(format!("{} unpacks to more than 1 GB", file.location)).hint("save the table as CSV or Parquet")
        );
    }
    let mut workbook = Xlsx::new(bytes).map_err(|cause| unreadable(&cause))?;
    // Cell by cell, since one stray cell in a far corner would make the whole grid enormous.
    chosen(file, workbook.sheet_names(), wanted, |name| {
        let (mut reader, mut cells) =
            (workbook.worksheet_cells_reader(name).map_err(|cause| unreadable(&cause))?, vec![]);
        while let Some(cell) = reader.next_cell().map_err(|cause| unreadable(&cause))? {
            cells.extend(
                Some((cell.get_position(), Data::from(cell.get_value().clone())))
                    .filter(|(_, value)| *value != Data::Empty),
            );
        }
        Ok(cells)
    })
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

fn chosen(
    file: &File,
    mut names: Vec<String>,
    wanted: Option<&str>,
    mut cells_of: impl FnMut(&str) -> Result<Cells, Diagnostic>,
) -> Result<Sheet, Diagnostic> {
    if wanted.is_none() && names.len() > 1 {
        // A cover sheet with a title or two holds no table.
        names.retain(|name| {
            cells_of(name).is_ok_and(|cells| cells.iter().any(|((_, column), _)| *column != cells[0].0.1))
        });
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
                error(format!("{} {cause}", file.location))
                    .hint(format!("its sheets are {}; name one with `sheet:` in product.yaml", listed(&names, "and")))
            })?,
    };
    let (mut sheet, mut cells) = (Sheet::new(format!("{}, sheet {name}", file.location), None), cells_of(name)?);
    cells.retain(|((_, column), _)| *column < 1 << 14);
    cells.sort_by_key(|(position, _)| *position);
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        let mut texts = vec![(String::new(), false); row[row.len() - 1].0.1 as usize + 1];
        row.iter().for_each(|((_, column), cell)| texts[*column as usize] = text_of(cell));
        sheet.push_row(row[0].0.0 as usize + 1, texts.iter().map(|(text, is_exact)| (text.as_str(), *is_exact)))?;
    }
    Ok(sheet)
}

fn text_of(cell: &Data) -> (String, bool) {
    match cell {
        Data::Int(_) | Data::Float(_) => (cell.to_string(), true),
        Data::DateTime(moment) if (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), false)
        }
        _ => (cell.to_string(), false),
    }
}
