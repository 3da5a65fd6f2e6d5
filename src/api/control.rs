//! Where work runs, who hears of its progress, and what stops it.

use super::diagnostic::Error;
use crate::engine::Tuning;
use crate::product::{Cluster, Files, Options};
use crate::run::{Share, cluster};
use crate::study::{Runner, script};
use crate::syntax::diagnostic::{Outcome, error};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

const STACK_BYTES: usize = 8 << 20;

/// How work is carried out. Nothing here changes a result.
///
/// ```
/// use avenant::{Control, Product};
/// use std::sync::{Arc, atomic::AtomicBool};
///
/// let stop = Arc::new(AtomicBool::new(true));
/// let control = Control::new().threads(1).on_progress(|progress| eprintln!("{progress:?}")).stopped_by(stop);
/// assert!(Product::load("one-year")?.control(control).run().is_err());
/// # Ok::<(), avenant::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Control {
    threads: Option<usize>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    stop: Arc<AtomicBool>,
    cluster: Option<Cluster>,
}

/// How far some work has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// Of one run.
    Scenarios {
        /// The scenarios that are finished.
        done: usize,
        /// Those that the run has.
        total: usize,
    },
    /// Of a comparison or a study, which does not know how many runs it will make.
    Runs {
        /// The runs that are finished.
        done: usize,
    },
    /// The work is over, done or not.
    Ended,
}

impl Control {
    /// Work runs on Rayon's current threads, in silence, to its end.
    pub fn new() -> Control {
        Control::default()
    }

    /// Gives the work threads of its own; 0 means one for each core.
    pub fn threads(self, count: usize) -> Control {
        Control { threads: Some(count), ..self }
    }

    /// Calls `listener` as the work goes on, from any of its threads.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Control {
        Control { listener: Some(Arc::new(listener)), ..self }
    }

    /// Ends the work with an error, soon after another thread sets `stop`.
    pub fn stopped_by(self, stop: Arc<AtomicBool>) -> Control {
        Control { stop, ..self }
    }

    /// Sends each run to other machines. `spread` is given an order, its files, and the most shards worth making.
    /// It has [`Control::run_shard`] called for each shard, and gives back their bytes.
    pub fn cluster(
        self,
        spread: impl Fn(Vec<u8>, Vec<u8>, usize) -> Result<Vec<Vec<u8>>, String> + Send + Sync + 'static,
    ) -> Control {
        Control { cluster: Some(Arc::new(spread)), ..self }
    }

    /// On a worker of a cluster, runs shard `number`, from 1, of `count`.
    pub fn run_shard(&self, order: &[u8], files: &[u8], number: usize, count: usize) -> Result<Vec<u8>, Error> {
        let share = Share::new(number, count).map_err(error)?;
        let tuning = Tuning { stop: self.stop.clone(), ..Tuning::default() };
        Ok(self.execute(|| cluster::fulfil(order, files, share, tuning))?)
    }

    pub(super) fn apply_to(&self, options: &mut Options) {
        options.tuning.stop = self.stop.clone();
        options.cluster = self.cluster.clone();
    }

    /// Does some work, and tells of its end.
    pub(crate) fn execute<T: Send>(&self, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
        let outcome = self.on_threads(work);
        self.tell(Progress::Ended);
        outcome
    }

    pub(super) fn on_threads<T: Send>(&self, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
        match self.threads {
            None => work(),
            Some(count) => match rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES).build() {
                Ok(pool) => pool.install(work),
                Err(cause) => Err(error(format!("cannot start {count} threads: {cause}")).hint("ask for fewer").into()),
            },
        }
    }

    /// What a run of `total` scenarios calls with each number of them that it finishes.
    pub(crate) fn scenario_counter(&self, total: usize) -> impl FnMut(usize) + Send + use<> {
        self.counter(move |done| Progress::Scenarios { done, total })
    }

    /// What launches many runs of products that are read through `files`.
    pub(crate) fn runner(&self, files: &Files, with_solvency: bool) -> Runner {
        files.expect_many_runs();
        let mut runner = Runner::new(self.counter(|done| Progress::Runs { done }));
        runner.more_figures = with_solvency.then_some(script::solvency);
        runner
    }

    fn counter<P: Fn(usize) -> Progress + Send>(&self, progress: P) -> impl FnMut(usize) + Send + use<P> {
        self.tell(progress(0));
        let control = self.clone();
        let mut done = 0;
        move |more| {
            done += more;
            control.tell(progress(done));
        }
    }

    fn tell(&self, progress: Progress) {
        if let Some(listener) = &self.listener {
            listener(progress);
        }
    }
}
