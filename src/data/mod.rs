//! Tables from files, as users save them. One reader serves every table.
//!
//! A [`File`] is bytes from disk or from the binary. A [`Sheet`] is its grid of cells, whatever the format. [`Records`]
//! finds the header and the data rows in a sheet, and reads a column as the values of one field.

mod cell;
mod curve;
mod delimited;
mod file;
mod parquet;
mod records;
mod sheet;
pub mod shipped;
mod workbook;
mod xtbml;

pub use cell::{DateOrder, Decimal};
pub use curve::read_curve;
pub use file::{File, Location, built_in_files};
pub use records::{Conventions, MOST_TITLE_ROWS, Reading, Records, normalised};
pub use sheet::{Sheet, as_csv_text};
