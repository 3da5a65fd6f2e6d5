//! One call of the API, made without holding the interpreter's lock.

use crate::answer::{Answer, RunTables, failure};
use crate::request::Request;
use avenant::{Changes, Control, Detail, Error, Product, Question, ReportFile};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// It can be stopped from another thread.
#[pyclass(frozen)]
pub struct Call {
    control: Control,
    stop: Arc<AtomicBool>,
}

/// What a comparison measures.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Measured {
    changes: Vec<String>,
    by: Vec<String>,
    result: Option<String>,
    solvency: bool,
}

/// The figure to explain.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Asked {
    name: String,
    row: Option<String>,
    scenario: Option<usize>,
    step: Option<usize>,
    depth: Option<usize>,
}

#[pymethods]
impl Call {
    #[new]
    #[pyo3(signature = (threads=0, cluster=None))]
    fn new(threads: usize, cluster: Option<Py<PyAny>>) -> Call {
        let stop = Arc::new(AtomicBool::new(false));
        let mut control = Control::new().threads(threads).stopped_by(stop.clone());
        if let Some(cluster) = cluster {
            control = control.cluster(move |order, files, most_shards| {
                Python::attach(|python| {
                    let shards: Vec<PyBackedBytes> =
                        cluster.call1(python, (order, files, most_shards))?.extract(python)?;
                    Ok(shards.iter().map(|shard| shard.to_vec()).collect())
                })
                .map_err(|fault: PyErr| fault.to_string())
            });
        }
        Call { control, stop }
    }

    fn check(&self, python: Python, request: Request) -> PyResult<Answer> {
        self.answer(python, request, None, |product, _| Ok(Answer::new(None, &product.check()?)))
    }

    fn run(
        &self,
        python: Python,
        request: Request,
        by_row: bool,
        outputs: Vec<String>,
        report: Option<PathBuf>,
    ) -> PyResult<Answer> {
        let mut detail = outputs.iter().fold(Detail::new().by_date(), |detail, name| detail.output(name));
        if by_row {
            detail = detail.by_row();
        }
        if report.is_some() {
            detail = detail.for_report();
        }
        self.answer(python, request, report, |product, report| {
            let run = product.run_with(&detail)?;
            report.map(|file| run.write_report(&file)).transpose()?;
            Ok(Answer { tables: Some(RunTables::new(&run)), ..Answer::new(Some(run.to_json()), &run.warnings()) })
        })
    }

    fn compare(
        &self,
        python: Python,
        request: Request,
        measured: Measured,
        report: Option<PathBuf>,
    ) -> PyResult<Answer> {
        let mut changes = measured.by.iter().fold(Changes::new(measured.changes), |changes, column| changes.by(column));
        if let Some(result) = &measured.result {
            changes = changes.result(result);
        }
        if measured.solvency {
            changes = changes.with_solvency();
        }
        self.answer(python, request, report, |product, report| {
            let comparison = product.compare(&changes)?;
            report.map(|file| comparison.write_report(&file)).transpose()?;
            Ok(Answer::new(Some(comparison.to_json()), &comparison.warnings()))
        })
    }

    /// Without a script, the study is that of solvency.
    fn study(
        &self,
        python: Python,
        request: Request,
        script: Option<PathBuf>,
        report: Option<PathBuf>,
    ) -> PyResult<Answer> {
        self.answer(python, request, report, |product, report| {
            let study = script.map_or_else(|| product.solvency(), |script| product.study(script))?;
            report.map(|file| study.write_report(&file)).transpose()?;
            Ok(Answer { saved: study.saved().to_vec(), ..Answer::new(Some(study.to_json()), &study.warnings()) })
        })
    }

    fn explain(&self, python: Python, request: Request, asked: Asked) -> PyResult<Answer> {
        let mut question = Question::new(asked.name);
        question.row = asked.row;
        question.scenario = asked.scenario;
        question.step = asked.step;
        question.depth = asked.depth.unwrap_or(question.depth);
        self.answer(python, request, None, |product, _| {
            let explanation = product.explain(&question)?;
            Ok(Answer::new(Some(explanation.to_json()), &explanation.warnings()))
        })
    }

    fn fulfil(&self, python: Python, order: &[u8], files: &[u8], number: usize, count: usize) -> PyResult<Vec<u8>> {
        let shard = python.detach(|| self.control.run_shard(order, files, number, count));
        shard.map_err(|error| PyRuntimeError::new_err(error.to_string()))
    }

    fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

impl Call {
    /// A report that could not be written is refused before the work.
    fn answer(
        &self,
        python: Python,
        request: Request,
        report: Option<PathBuf>,
        work: impl FnOnce(Product, Option<ReportFile>) -> Result<Answer, Error> + Send,
    ) -> PyResult<Answer> {
        let answer = python.detach(|| {
            let report = report.map(ReportFile::new).transpose()?;
            work(request.load()?.control(self.control.clone()), report)
        });
        answer.map_err(failure)
    }
}
