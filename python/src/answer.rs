//! What goes back to Python: each struct becomes a dictionary.

use crate::arrow::{self, Array};
use avenant::{Diagnostic, Error, Run, Table};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(avenant._native, Failure, PyException, "Its arguments are its text and its faults.");

type Arrays = Vec<Array<Vec<u8>>>;

#[derive(Default, IntoPyObject)]
pub struct Answer {
    /// The results, the manifest, and all else that is small.
    pub json: Option<String>,
    pub warnings: Vec<Fault>,
    pub tables: Option<RunTables>,
    /// The files that a study saves.
    pub saved: Vec<(String, String)>,
}

#[derive(IntoPyObject)]
pub struct RunTables {
    by_date: Arrays,
    by_date_central: Arrays,
    by_scenario: Arrays,
    by_row: Vec<(String, Arrays)>,
    by_row_and_date: Vec<(String, Arrays)>,
}

#[derive(IntoPyObject)]
pub struct Fault {
    text: String,
    is_warning: bool,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<String>,
    cell: Option<String>,
}

impl Answer {
    pub fn new(json: Option<String>, warnings: &[Diagnostic]) -> Answer {
        Answer { json, warnings: warnings.iter().map(Fault::new).collect(), ..Answer::default() }
    }
}

impl RunTables {
    pub fn new(run: &Run) -> RunTables {
        let by_entity = |tables: Vec<(String, Table)>| {
            tables.into_iter().map(|(entity, table)| (entity, arrow::write(table))).collect()
        };
        RunTables {
            by_date: arrow::write(run.by_date()),
            by_date_central: arrow::write(run.by_date_central()),
            by_scenario: arrow::write(run.by_scenario()),
            by_row: by_entity(run.by_row()),
            by_row_and_date: by_entity(run.by_row_and_date()),
        }
    }
}

impl Fault {
    fn new(diagnostic: &Diagnostic) -> Fault {
        Fault {
            text: diagnostic.to_string(),
            is_warning: diagnostic.is_warning(),
            message: diagnostic.message().into(),
            file: diagnostic.file().map(String::from),
            line: diagnostic.line(),
            column: diagnostic.column().map(String::from),
            cell: diagnostic.cell().map(String::from),
        }
    }
}

pub fn failure(error: Error) -> PyErr {
    Failure::new_err((error.to_string(), Vec::from_iter(error.diagnostics().iter().map(Fault::new))))
}
