//! A projection over its scenarios.
//!
//! [`Run::new`] turns what is wanted into requests to the engine, tallies the answers over the scenarios, and estimates
//! each [`Figure`] with its error. A [`Shard`] is a part of that work, for another process.

mod checks;
pub mod cluster;
mod detail;
mod estimate;
mod figure;
mod gather;
mod merge;
#[cfg(test)]
mod property_tests;
mod requests;
mod results;
mod shard;
mod tally;
mod trace;
mod work;

pub use checks::check_inputs;
pub use detail::Detail;
pub use estimate::{Estimator, statistics_of};
pub use figure::{Figure, mean, quantile};
pub use gather::by_scenario;
pub use requests::requests;
pub use results::{Output, Run};
pub use shard::{Shard, Share};
pub use work::Work;

use crate::projection::Projection;
use crate::syntax::diagnostic::Outcome;

impl Run {
    /// `progress` is told each number of scenarios that is finished.
    pub fn new(projection: &Projection, detail: &Detail, progress: &mut dyn FnMut(usize)) -> Outcome<Run> {
        let work = Work::new(projection, detail)?;
        if let Some(cluster) = &projection.manifest.options.cluster
            && let Some(run) = cluster::run_on(cluster, &work)?
        {
            return Ok(run);
        }
        let tallies = work.tally(work.scenarios(), progress)?;
        work.finish(tallies)
    }
}
