//! Turns results, documents and diagnostics into text, JSON and files.

mod chart;
pub mod diagnostic;
pub mod folder;
pub mod html;
pub mod json;
pub mod number;
pub mod output;
pub mod run_tables;
pub mod scenario_files;
pub mod tables;
pub mod terminal;
pub mod workbook;
