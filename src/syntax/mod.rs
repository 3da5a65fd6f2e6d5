//! From text to syntax tree. This stage knows the grammar and nothing of what names mean.

pub mod ast;
pub mod calendar;
mod declaration;
pub mod diagnostic;
mod expression;
pub mod format;
mod parser;
mod recovery;
pub mod source;
mod states;
mod test_block;

pub use expression::shifted_decimal;
pub use parser::{parse_declarations, parse_expression, parse_file};

/// Runs a recursive step, growing the stack first if it is nearly used up.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 8 * 1024 * 1024, step)
}
