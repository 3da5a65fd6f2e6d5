//! The outcome of a test.

use crate::data::Location;
use crate::syntax::diagnostic::{Faults, Outcome};

/// What happened to one test or snapshot.
pub struct Verdict {
    pub title: String,
    pub place: String,
    pub faults: Faults,
    /// For a snapshot: its file, and the text that it should hold.
    pub snapshot: Option<(Location, String)>,
}

impl Verdict {
    pub(super) fn new(title: String, place: String, outcome: Outcome<()>) -> Verdict {
        Verdict { title, place, faults: outcome.err().unwrap_or_default(), snapshot: None }
    }
}
