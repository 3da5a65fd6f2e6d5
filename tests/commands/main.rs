//! The `avenant` command, run on the shipped rules and on small products of the tests' own.

// A test fails by panicking, in its helpers too.
#![allow(clippy::unwrap_used, clippy::panic)]

mod authoring;
mod checking;
mod death_floor;
mod docs;
mod editor;
mod errors;
mod impact;
mod library;
#[cfg(unix)]
mod limits;
mod outputs;
mod parts;
mod reading;
mod releases;
mod running;
mod scenario_sets;
mod shards;
#[path = "../support/mod.rs"]
mod support;
mod time;
mod warnings;
