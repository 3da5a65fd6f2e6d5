//! Turns results and diagnostics into text, JSON and files.

pub mod diagnostic;
pub mod folder;
pub mod json;
pub mod output;
pub mod terminal;
