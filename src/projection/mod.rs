//! A product with its options, checked and ready to run.
//!
//! [`Composed`] gathers the rules, amendments and settings. [`Projection::new`] builds their model, reads its book, and
//! adds the economy, the [`Clock`] and the [`Manifest`].

mod clock;
mod compose;
mod curves;
pub mod economy;
pub mod faults;
mod horizon;
mod manifest;
pub mod memory;
mod prepare;
pub mod scripts;
pub mod tables;

pub use clock::Clock;
pub use compose::Composed;
pub use curves::Curves;
pub use horizon::clock_of;
pub use manifest::Manifest;
pub use prepare::Projection;
