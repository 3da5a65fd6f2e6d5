//! Resolves names, infers and checks units, and inlines functions.
//!
//! A definition is typed when it is first read. One that reads its own past is met again before it is finished, and
//! its type is then a guess; the model is typed again until every guess has proved right. The first rounds take only
//! the definitions that have an opening or final value, and what they read.

mod aggregate;
mod arithmetic;
mod blanks;
mod built_in;
mod checker;
mod cohorts;
mod definition;
mod expression;
mod names;
mod statement;
mod table;

pub use built_in::BUILT_IN_FUNCTIONS;
pub(super) use checker::check;
