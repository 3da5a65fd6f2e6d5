//! From a typed model to a program that the engine runs.
//!
//! `lower` turns the terms that are requested into one [`graph::Graph`], with constants folded and shared parts merged.
//! `schedule` marks what each node varies with and finds the sweep through time that computes it. `passes` orders the
//! nodes of a sweep into passes over rows. `assemble` gives each value a place, and `tape` writes the instructions.

mod assemble;
mod assembly;
mod graph;
pub mod instruction;
mod lower;
mod passes;
mod plan;
mod print;
pub mod program;
mod request;
mod schedule;
mod storage;
mod tape;

pub use instruction::FURTHEST_BOUND;
pub use plan::{Plan, verify};
pub use request::{Request, Subject};
