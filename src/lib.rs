//! Avenant: life insurance contracts and French insurance law as small, readable rules, projected over policies and
//! economic scenarios.
//!
//! The product is the `avenant` command; this library only lets another program run it. The stages are described in
//! `docs/architecture.md`.

mod book;
mod cli;
mod compile;
mod data;
mod economy;
mod engine;
mod explain;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod inspect;
mod lsp;
mod model;
mod product;
mod projection;
mod report;
mod run;
mod study;
mod syntax;
mod testing;

pub use cli::run_command_line;

/// For the Python package, which is released with this crate. It is no part of the stable interface.
#[doc(hidden)]
pub use cli::host::{Host, Reply};
