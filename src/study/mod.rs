//! Many runs of a product: comparisons, sweeps and scripted studies. Each gives a [`Document`], which the report layer
//! turns into text, JSON, a page or a workbook.

mod attribution;
pub mod compare;
pub mod document;
mod groups;
pub mod outline;
pub mod scenarios;
pub mod script;
mod subset;
pub mod summary;
pub mod sweep;

pub use attribution::Attribution;
pub use document::Document;
pub use summary::Summary;

use crate::product::{Detail, Options, Product, Projection, Run};
use crate::syntax::diagnostic::{Diagnostic, Outcome};
use rayon::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

/// The study that `avenant solvency` runs on a product.
pub const SOLVENCY_STUDY: &str = "builtin:rules/solvency/standard_formula.rhai";

/// Launches runs, tells a front end of each one that ends, and gathers their warnings.
#[derive(Clone)]
pub struct Runner {
    /// Whether each summary also has the figures of the solvency study.
    pub with_solvency: bool,
    progress: Arc<Mutex<dyn FnMut(usize) + Send>>,
    warnings: Arc<Mutex<Vec<Diagnostic>>>,
}

impl Runner {
    pub fn new(progress: impl FnMut(usize) + Send + 'static) -> Runner {
        Runner { with_solvency: false, progress: Arc::new(Mutex::new(progress)), warnings: Arc::default() }
    }

    pub fn run(&self, projection: &Projection, detail: &Detail) -> Outcome<Run> {
        let run = projection.run(detail, &mut |_| {})?;
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)(1);
        run.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        Ok(run)
    }

    /// Does the work for each item, on as many at once as there are threads: building a model takes only one of them.
    /// Warnings and faults come in the order of the items.
    pub fn side_by_side<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&Runner, &I) -> Outcome<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let apart = |item: &I| {
            let runner = Runner { warnings: Arc::default(), ..self.clone() };
            (work(&runner, item), runner.finish())
        };
        let waves = items.chunks(rayon::current_num_threads());
        let done = waves.flat_map(|wave| wave.par_iter().map(apart).collect::<Vec<_>>());
        done.map(|(outcome, warnings)| {
            warnings.into_iter().for_each(|warning| self.warn(warning));
            outcome
        })
        .collect()
    }

    /// A check that warns in many runs is reported once.
    pub fn warn(&self, warning: Diagnostic) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.iter().any(|known| {
            known.labels == warning.labels && (!known.labels.is_empty() || known.message == warning.message)
        }) {
            warnings.push(warning);
        }
    }

    /// Ends the progress display, and gives the warnings.
    pub fn finish(self) -> Vec<Diagnostic> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn summary(&self, product: &Product, options: &Options, detail: &Detail) -> Outcome<Summary> {
        let projection = product.prepare(options)?;
        let mut summary = Summary::new(product, &projection, self.run(&projection, detail)?);
        if self.with_solvency {
            let added = script::solvency((product, options), self)?.results;
            let added: Vec<_> = added.into_iter().filter(|figure| summary.figure(&figure.name).is_err()).collect();
            summary.figures.extend(added);
        }
        Ok(summary)
    }
}
