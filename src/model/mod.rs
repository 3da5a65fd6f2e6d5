//! From syntax trees to one composed and typed [`Model`].
//!
//! The [`Library`] holds every known rule. A [`Recipe`] picks rules, amendments and settings; `compose` gathers what
//! they declare; `typing` resolves names, checks units and inlines functions; `timing` checks the use of time. A
//! model holds no data, so one model serves any book and any economy.

mod amend;
mod amendments;
mod borrowing;
mod compose;
pub mod duration;
mod ending;
mod entities;
pub mod exponential;
mod item;
mod ledgers;
pub mod library;
mod lookup;
mod needs;
pub mod operation;
mod print;
mod recipe;
mod site;
mod stages;
mod states;
pub mod term;
mod thresholds;
mod timing;
mod typed;
mod typing;
pub mod unit;
mod written;

pub use entities::{Entities, Entity, EntityId, ROOT};
pub use library::Library;
pub use recipe::{Given, Probe, Recipe, Setting};
pub use stages::{build, rules_of};
pub use term::DefinitionId;
pub use typed::*;
pub use typing::BUILT_IN_FUNCTIONS;
