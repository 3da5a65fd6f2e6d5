//! The `test` blocks of rule files, the snapshots of products, and what they cover.

mod block;
mod coverage;
mod snapshot;
mod suite;
mod verdict;

pub use block::recipe_of;
pub use coverage::Coverage;
pub use suite::Suite;
pub use verdict::Verdict;
