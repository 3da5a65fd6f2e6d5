//! Rows, tables and scenario sets, read from a product's files and bound to a model.
//!
//! [`sources`] says which file holds what. [`Book::read`] reads them all, as the model's columns and tables require.

mod choice;
mod contents;
mod entity;
mod inherited;
mod parameters;
mod read;
pub mod scenario_set;
mod source;
mod summary;
mod table;
mod unread;

pub use choice::{namesake, sources};
pub use contents::{Book, DrawnSeries, TableData};
pub use parameters::{PARAMETERS, parameters};
pub use source::DataSource;
pub use summary::FileSummary;
