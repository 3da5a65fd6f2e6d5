//! The `test` blocks of rule files, the snapshots of products, and what they cover.

mod block;
mod coverage;
mod judge;
mod setup;
mod snapshot;
mod studies;
mod suite;
mod verdict;

pub use coverage::Coverage;
pub use setup::recipe_of;
pub use studies::Studies;
pub use suite::Suite;
pub use verdict::Verdict;
