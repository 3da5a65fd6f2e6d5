//! Launches the runs of a study, and gathers their warnings.

use super::summary::Summary;
use crate::product::{Options, Product};
use crate::projection::Projection;
use crate::run::{Detail, Figure, Run};
use crate::syntax::diagnostic::{Diagnostic, Outcome};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A product with its options.
pub type Variant<'a> = (&'a Product, &'a Options);

/// Computes figures that take further runs, as solvency does.
pub type MoreFigures = fn(Variant, &Runner) -> Outcome<Vec<Figure>>;

/// Its copies share their warnings and their progress.
#[derive(Clone)]
pub struct Runner {
    /// What each summary has besides the results of its run.
    pub more_figures: Option<MoreFigures>,
    progress: Arc<Mutex<dyn FnMut(usize) + Send>>,
    warnings: Arc<Mutex<Vec<Warning>>>,
    pub(super) workload: Arc<Workload>,
}

/// What has been read so far. A script is allowed work and memory in proportion.
#[derive(Default)]
pub(super) struct Workload {
    /// How many times a product was read or run.
    pub readings: AtomicUsize,
    /// The rows of the largest book.
    pub rows: AtomicUsize,
    /// The most rows times steps.
    pub cells: AtomicUsize,
}

#[derive(Clone)]
enum Warning {
    /// It repeats another only if all their words are the same.
    Plain(Diagnostic),
    /// A failed check, whose notes say where and how often in one run only.
    Breach(Diagnostic),
}

impl Warning {
    fn repeats(&self, other: &Warning) -> bool {
        match (self, other) {
            (Warning::Plain(one), Warning::Plain(other)) => one == other,
            (Warning::Breach(one), Warning::Breach(other)) => {
                one.labels == other.labels && one.message == other.message
            }
            _ => false,
        }
    }
}

impl Runner {
    /// `progress` is told each number of runs that is finished.
    pub fn new(progress: impl FnMut(usize) + Send + 'static) -> Runner {
        let progress = Arc::new(Mutex::new(progress));
        Runner { more_figures: None, progress, warnings: Arc::default(), workload: Arc::default() }
    }

    /// Takes note of a product that has been read, whether or not it is run.
    pub(super) fn note(&self, projection: &Projection) {
        let rows: usize = projection.inputs.counts().iter().sum();
        self.workload.readings.fetch_add(1, Ordering::Relaxed);
        self.workload.rows.fetch_max(rows, Ordering::Relaxed);
        self.workload.cells.fetch_max(rows * projection.clock.steps, Ordering::Relaxed);
        for warning in &projection.warnings {
            self.warn(warning.clone());
        }
    }

    pub fn run(&self, projection: &Projection, detail: &Detail) -> Outcome<Run> {
        let run = Run::new(projection, detail, &mut |_| {})?;
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)(1);
        self.note(projection);
        for breach in run.warnings.iter().filter(|warning| !projection.warnings.contains(warning)) {
            self.keep(Warning::Breach(breach.clone()));
        }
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
            (work(&runner, item), runner.kept())
        };
        let waves = items.chunks(rayon::current_num_threads());
        let done = waves.flat_map(|wave| wave.par_iter().map(apart).collect::<Vec<_>>());
        done.map(|(outcome, warnings)| {
            for warning in warnings {
                self.keep(warning);
            }
            outcome
        })
        .collect()
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.keep(Warning::Plain(warning));
    }

    /// A warning that many runs give is reported once.
    fn keep(&self, warning: Warning) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.iter().any(|known| known.repeats(&warning)) {
            warnings.push(warning);
        }
    }

    fn kept(&self) -> Vec<Warning> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The warnings of all the runs. Failed checks come last, so that they hide no other.
    pub fn finish(self) -> Vec<Diagnostic> {
        let mut warnings = self.kept();
        warnings.sort_by_key(|warning| matches!(warning, Warning::Breach(_)));
        warnings.into_iter().map(|(Warning::Plain(warning) | Warning::Breach(warning))| warning).collect()
    }

    pub fn summary(&self, product: &Product, options: &Options, detail: &Detail) -> Outcome<Summary> {
        let projection = Projection::new(product, options)?;
        let mut summary = Summary::new(product, &projection, self.run(&projection, detail)?);
        if let Some(more_figures) = self.more_figures {
            let added = more_figures((product, options), self)?;
            let added: Vec<_> = added.into_iter().filter(|figure| summary.figure(&figure.name).is_err()).collect();
            summary.figures.extend(added);
        }
        Ok(summary)
    }
}
