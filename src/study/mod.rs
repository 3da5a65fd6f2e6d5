//! Many runs of a product: comparisons, sweeps and scripted studies. Each gives a [`Document`], which the report layer
//! turns into text, JSON, a page or a workbook.

pub mod compare;
pub mod document;

pub mod outline;
mod runner;
pub mod scenarios;
pub mod script;
mod subset;
pub mod summary;
pub mod sweep;
mod tested;

pub use document::Document;
pub use runner::{Runner, Variant};
pub use summary::Summary;
pub use tested::Scripts;
