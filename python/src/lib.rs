//! Avenant's API for Python. The package around it reads the options and makes data frames of the answers.

mod answer;
mod arrow;
mod call;
mod request;

use pyo3::prelude::*;
use std::ffi::OsString;

#[pyfunction]
fn command_line(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| avenant::run_command_line(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<call::Call>()?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add("Failure", module.py().get_type::<answer::Failure>())?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}
