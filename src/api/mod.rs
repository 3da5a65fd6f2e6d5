//! The public API, which `lib.rs` exports and on which the front ends stand.
//!
//! Its types wrap those of the stages below, so that these can change without breaking a program.

mod comparison;
mod control;
mod diagnostic;
mod explanation;
mod product;
mod report;
mod results;
mod rule_file;
mod run;
mod study;
mod tests;

pub use comparison::{Changes, Comparison, Impact};
pub use control::{Control, Progress};
pub use diagnostic::{Diagnostic, Error};
pub use explanation::Explanation;
pub use product::Product;
pub use report::ReportFile;
pub use results::{Figure, Results};
pub use rule_file::RuleFile;
pub use run::{Detail, Run};
pub use study::Study;
pub use tests::{Tests, Verdict};
