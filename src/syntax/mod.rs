//! From text to syntax tree. This stage knows the grammar and nothing of what names mean.

pub mod ast;
pub mod calendar;
mod declaration;
pub mod diagnostic;
mod expression;
pub mod format;
mod node;
mod parser;
mod recovery;
pub mod source;
mod stack;
mod states;
mod test_block;

pub use expression::shifted_decimal;
pub use parser::{parse_declarations, parse_expression, parse_file};
pub use stack::with_stack;
