//! The tree of formulas and values behind one figure, from the plain evaluator.

mod node;
mod question;
mod tree;

pub use node::Node;
pub use question::{Question, explain};
