//! What the compiler is asked for.

use crate::model::term::TermId;
use crate::model::{DefinitionId, EntityId};

/// One thing to compute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub subject: Subject,
    pub entity: EntityId,
    /// Whether each row of the entity is wanted, and not their sum.
    pub by_row: bool,
    pub by_date: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Term(TermId),
    Definition(DefinitionId),
    /// The number of dates at which a condition fails.
    Breaches(TermId),
    /// Zero for a row whose definitions are all sound at every date, and a fault for any other.
    Soundness,
}
