//! Avenant: life insurance contracts and French insurance law as small, readable rules, projected over policies and
//! economic scenarios.
//!
//! ```
//! use avenant::Product;
//!
//! let fund = Product::load("euro-savings")?.with("partial_guarantee").set("equity_weight", "12%");
//! # let fund = fund.scenarios(16);
//! let run = fund.run()?;
//! println!("{} ± {:?}", run["pvfp"].value, run["pvfp"].standard_error);
//! # assert!(run["pvfp"].standard_error.is_some());
//! # Ok::<(), avenant::Error>(())
//! ```
//!
//! Start from [`Product`]: amend it, set its parameters and give it [`Table`]s; then [`run`](Product::run),
//! [`compare`](Product::compare), [`solvency`](Product::solvency), [`study`](Product::study) or
//! [`explain`](Product::explain) it. [`Tests`] runs tests, and [`RuleFile`] checks one file.
//!
//! Nothing is printed, except by [`run_command_line`]. Faults and warnings are [`Diagnostic`]s, and a [`Control`]
//! carries threads, progress and cancellation. The stages behind this API are described in `docs/architecture.md`.

mod api;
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

pub use api::{
    Changes, Comparison, Control, Detail, Diagnostic, Error, Explanation, Figure, Impact, Product, Progress,
    ReportFile, Results, RuleFile, Run, Study, Tests, Verdict,
};
pub use cli::run_command_line;
pub use data::{Column, Date, Table};
pub use explain::{Node, Question};

/// The program in the manual runs as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
