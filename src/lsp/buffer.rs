//! A file that is open in the editor.

use crate::data::Location;
use crate::inspect::Inspection;
use crate::syntax::source::Source;
use std::sync::Arc;

/// An open file, with the last check of it in which its names could be resolved.
pub struct Buffer {
    pub source: Arc<Source>,
    pub location: Location,
    pub inspection: Inspection,
}
