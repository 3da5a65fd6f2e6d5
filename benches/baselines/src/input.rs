//! Reads plain CSV files, cell by heading.

use csv::StringRecord;
use std::path::Path;
use std::str::FromStr;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Row<'a> {
    headings: &'a StringRecord,
    cells: &'a StringRecord,
}

impl Row<'_> {
    pub fn get<T: FromStr>(&self, heading: &str) -> Result<T> {
        let column = self.headings.iter().position(|known| known == heading);
        let cell = &self.cells[column.ok_or_else(|| format!("there is no column {heading}"))?];
        Ok(cell.parse().map_err(|_| format!("{cell} is not a valid {heading}"))?)
    }

    /// Every cell but the first, which names the row.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.cells.iter().skip(1).map(|cell| Ok(cell.parse()?)).collect()
    }
}

/// Collects what `parse` makes of each row.
pub fn read<T, Rows: FromIterator<T>>(path: &Path, parse: impl Fn(Row) -> Result<T>) -> Result<Rows> {
    let rows = || -> Result<Rows> {
        let mut reader = csv::Reader::from_path(path)?;
        let headings = reader.headers()?.clone();
        reader.records().map(|cells| parse(Row { headings: &headings, cells: &cells? })).collect()
    };
    Ok(rows().map_err(|error| format!("{}: {error}", path.display()))?)
}
