//! Runs Avenant's commands for Python, without holding the interpreter's lock.

use avenant::Host;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// One command, or one shard. It can be stopped from another thread.
#[pyclass(frozen)]
struct Call(Host);

#[pymethods]
impl Call {
    #[new]
    #[pyo3(signature = (threads=0, cluster=None))]
    fn new(threads: usize, cluster: Option<Py<PyAny>>) -> Call {
        let mut host = Host { threads, ..Host::default() };
        if let Some(cluster) = cluster {
            host.cluster = Some(Arc::new(move |order, files, most_shards| {
                Python::attach(|python| {
                    let shards: Vec<PyBackedBytes> =
                        cluster.call1(python, (order, files, most_shards))?.extract(python)?;
                    Ok(shards.iter().map(|shard| shard.to_vec()).collect())
                })
                .map_err(|fault: PyErr| fault.to_string())
            }));
        }
        Call(host)
    }

    fn execute(&self, python: Python, arguments: Vec<String>) -> PyResult<(u8, String, String)> {
        let reply = python.detach(|| self.0.call(arguments)).map_err(PyRuntimeError::new_err)?;
        Ok((reply.status, reply.output, reply.messages))
    }

    fn fulfil(&self, python: Python, order: &[u8], files: &[u8], number: usize, count: usize) -> PyResult<Vec<u8>> {
        python.detach(|| self.0.fulfil(order, files, number, count)).map_err(PyRuntimeError::new_err)
    }

    fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }
}

#[pyfunction]
fn command_line(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| avenant::run_command_line(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Call>()?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}
