//! Tells the format of a table from its content, and calls its reader.

use super::delimited::{self, Separator};
use super::file::File;
use super::file::Location;
use super::in_memory;
use super::sheet::Sheet;
use super::{parquet, workbook, xtbml};
use crate::syntax::diagnostic::Diagnostic;

impl Sheet {
    /// The format is told from the content. `sheet` chooses among the sheets of a workbook or the tables of XTbML.
    pub fn read(file: &File, sheet: Option<&str>) -> Result<Sheet, Diagnostic> {
        Sheet::read_separated(file, sheet, None)
    }

    /// `separator` is that of a text file, if the product states it.
    pub fn read_separated(file: &File, sheet: Option<&str>, separator: Option<Separator>) -> Result<Sheet, Diagnostic> {
        if let Location::Table(table) = &file.location {
            return in_memory::read(table);
        }
        let start = file.bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&file.bytes);
        match start {
            _ if workbook::is_workbook(file) => workbook::read(file, sheet),
            [b'P', b'A', b'R', b'1', ..] if start.ends_with(b"PAR1") || file.location.has_extension(&["parquet"]) => {
                parquet::read(file)
            }
            _ if start.starts_with(b"<?xml")
                || start.starts_with(b"<XTbML")
                || file.location.has_extension(&["xml"]) =>
            {
                xtbml::read(file, sheet)
            }
            _ => delimited::read(file, separator),
        }
    }
}
