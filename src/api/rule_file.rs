//! One rule file, checked without data.

use super::diagnostic::Diagnostic;
use super::product::text_of;
use crate::data::Location;
use crate::inspect::{Inspection, inspect};
use crate::product::Files;
use crate::syntax::diagnostic::Severity;
use std::path::Path;
use std::sync::Arc;

/// A rule file that has been checked, within the product beside it or else within a built-in one.
pub struct RuleFile {
    pub(crate) inspection: Inspection,
}

impl RuleFile {
    /// Checks a file as an editor does. A file that cannot be read has that for its fault.
    pub fn check(path: impl AsRef<Path>) -> RuleFile {
        RuleFile::check_among(&Location::here().join(&text_of(path)), &Arc::default())
    }

    /// `files` may hold an editor's unsaved texts.
    pub(crate) fn check_among(location: &Location, files: &Arc<Files>) -> RuleFile {
        RuleFile { inspection: inspect(location, files) }
    }

    /// Whether it has no error.
    pub fn is_sound(&self) -> bool {
        self.inspection.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
    }

    /// Its errors and its warnings.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.inspection.diagnostics)
    }
}
