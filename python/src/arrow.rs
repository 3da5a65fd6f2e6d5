//! Tables as the buffers of Arrow arrays, which `pyarrow` gives and takes without conversion.
//!
//! Only four types pass, with no nulls, so that no Arrow crate is needed. `_tables.py` casts all others to them.

use avenant::{Column, Table};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

const FLOAT64: &str = "double";
const INT64: &str = "int64";
const TEXT: &str = "large_string";
const DATE: &str = "date32";

/// A column's heading, the name of its Arrow type, and its buffers.
pub type Array<Buffer> = (String, String, Vec<Buffer>);

pub fn read(arrays: Vec<Array<PyBackedBytes>>) -> PyResult<Table> {
    let mut table = Table::new();
    for (heading, kind, buffers) in arrays {
        let column = match (kind.as_str(), &buffers[..]) {
            (FLOAT64, [values]) => Some(Column::Numbers(words(values, f64::from_ne_bytes))),
            (INT64, [values]) => Some(Column::Integers(words(values, i64::from_ne_bytes))),
            (TEXT, [offsets, bytes]) => texts(offsets, bytes).map(Column::Texts),
            _ => None,
        };
        let column = column.ok_or_else(|| PyValueError::new_err(format!("`{heading}` is no sound array of {kind}")))?;
        table = table.with(heading, column);
    }
    Ok(table)
}

fn words<T>(bytes: &[u8], read: fn([u8; 8]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(read).collect()
}

fn texts(offsets: &[u8], bytes: &[u8]) -> Option<Vec<String>> {
    let text = |ends: &[i64]| Some(str::from_utf8(bytes.get(ends[0] as usize..ends[1] as usize)?).ok()?.to_owned());
    words(offsets, i64::from_ne_bytes).windows(2).map(text).collect()
}

pub fn write(table: Table) -> Vec<Array<Vec<u8>>> {
    let array = |(heading, column): &(String, Column)| {
        let (kind, buffers) = match column {
            Column::Numbers(cells) => (FLOAT64, vec![cells.iter().flat_map(|cell| cell.to_ne_bytes()).collect()]),
            Column::Integers(cells) => (INT64, vec![cells.iter().flat_map(|cell| cell.to_ne_bytes()).collect()]),
            Column::Texts(cells) => (TEXT, vec![offsets(cells), cells.concat().into_bytes()]),
            Column::Dates(cells) => {
                (DATE, vec![cells.iter().flat_map(|date| (date.days() as i32).to_ne_bytes()).collect()])
            }
        };
        (heading.clone(), kind.to_owned(), buffers)
    };
    table.columns().iter().map(array).collect()
}

/// Where each text starts, and where the last one ends.
fn offsets(texts: &[String]) -> Vec<u8> {
    let mut end = 0i64;
    let mut offsets = end.to_ne_bytes().to_vec();
    for text in texts {
        end += text.len() as i64;
        offsets.extend(end.to_ne_bytes());
    }
    offsets
}
