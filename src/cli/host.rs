//! Commands run for a program, such as the Python package, which takes what they print.

use super::{console, parse_and_execute};
use crate::engine::Tuning;
use crate::product::Options;
use crate::report::diagnostic;
use crate::run::{Share, cluster};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What a program lends to a command.
#[derive(Clone, Default)]
pub struct Host {
    /// Set from another thread, it ends the command with an error.
    pub stop: Arc<AtomicBool>,
    /// Where runs are sent.
    pub cluster: Option<crate::product::Cluster>,
    /// The number of threads; 0 for one on each core.
    pub threads: usize,
}

/// What a command printed, and its exit status.
#[derive(Default)]
pub struct Reply {
    /// 0 when it is done.
    pub status: u8,
    /// Its standard output.
    pub output: String,
    /// Its errors and warnings.
    pub messages: String,
}

thread_local! {
    static CURRENT: RefCell<Option<(Host, Reply)>> = const { RefCell::new(None) };
}

/// Lets `write` add to the reply, if this command has a host.
pub(super) fn capture(write: impl FnOnce(&mut Reply)) -> bool {
    CURRENT.with_borrow_mut(|current| current.as_mut().map(|(_, reply)| write(reply)).is_some())
}

pub(super) fn lend(options: &mut Options) {
    if let Some(host) = CURRENT.with_borrow(|current| current.as_ref().map(|(host, _)| host.clone())) {
        (options.tuning.stop, options.cluster) = (host.stop, host.cluster);
    }
}

impl Host {
    /// Runs a command. The first argument is the program's name.
    pub fn call(&self, arguments: Vec<String>) -> Result<Reply, String> {
        self.on_threads(|| {
            CURRENT.set(Some((self.clone(), Reply::default())));
            let status = parse_and_execute(arguments).unwrap_or_else(|usage| {
                console::tell(&usage.to_string());
                2
            });
            Reply { status, ..CURRENT.take().map(|(_, reply)| reply).unwrap_or_default() }
        })
    }

    /// Runs shard `number` of `count` of an order that a cluster was given.
    pub fn fulfil(&self, order: &[u8], files: &[u8], number: usize, count: usize) -> Result<Vec<u8>, String> {
        let (share, tuning) = (Share::new(number, count)?, Tuning { stop: self.stop.clone(), ..Tuning::default() });
        let shard = self.on_threads(|| cluster::fulfil(order, files, share, tuning))?;
        shard.map_err(|faults| diagnostic::render_all(&faults.0, false))
    }

    /// Each call has threads of its own, so that two never share what is kept for a thread.
    fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, String> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).stack_size(8 << 20).build();
        Ok(pool.map_err(|cause| format!("cannot start threads: {cause}"))?.install(work))
    }
}
