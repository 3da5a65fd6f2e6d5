//! The outcome of a test.

use crate::data::Location;
use crate::syntax::diagnostic::Faults;

/// What happened to one test or snapshot.
pub struct Verdict {
    pub title: String,
    pub place: String,
    pub faults: Faults,
    /// For a snapshot: its file, and the text that it should hold.
    pub snapshot: Option<(Location, String)>,
}
