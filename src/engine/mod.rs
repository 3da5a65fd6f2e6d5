//! Runs a compiled program on rows, scenarios and dates.
//!
//! Work is cut into blocks of scenarios and, where rows do not interact, groups of rows. Each piece has a frame of
//! memory, and the interpreter runs the program's tapes on it. The [`Evaluator`] computes the same values one at a
//! time, straight from the typed model: it explains figures, traces faults, and is the oracle for the interpreter.

mod arithmetic;
mod blocks;
mod calls;
mod dispatch;
mod evaluator;
mod frame;
mod grid;
mod inputs;
mod interpreter;
mod job;
mod kernels;
mod loops;
mod memo;
mod point;
mod prices;
mod profile;
mod remembering;
mod search;
mod strip;
mod sums;
mod sweep;
mod table;
mod total;

pub use dispatch::{Block, Group, lanes_are_scenarios};
pub use evaluator::{Evaluator, Fault};
pub use inputs::{Inputs, Paths, Rows, Scripts};
pub use job::{Job, Tuning};
pub use point::Point;
pub use profile::Profile;
pub use search::Search;
pub use table::{Table, TableError};
pub use total::Total;
