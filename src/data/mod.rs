//! Tables from files, as users save them. One reader serves every table.
//!
//! A [`File`] is bytes from disk or from the binary. A [`Sheet`] is its grid of cells, whatever the format. [`Records`]
//! finds the header and the data rows in a sheet, and reads a column as the values of one field.

#[cfg(feature = "parquet")]
mod arrow_schema;
mod cell;
mod curve;
mod date;
mod delimited;
mod file;
mod format;
mod heading;
mod in_memory;
mod left_out;
mod ods;
mod parquet;
mod records;
mod scale;
mod sheet;
pub mod shipped;
mod table;
mod workbook;
mod xtbml;

pub use cell::{DateOrder, Decimal};
pub use curve::{Quotes, read_curve};
pub use date::Date;
pub use delimited::Separator;
pub use file::{File, Location, built_in_files};
pub use heading::{Heading, normalised};
pub use left_out::is_total;
pub use records::{Conventions, Holds, MOST_TITLE_ROWS, Reading, Records};
pub use sheet::{Sheet, as_csv_text};
pub use table::{Column, HeldTable, Table};
