//! Errors and warnings, as values.

use crate::report::diagnostic::{render, render_all};
use crate::syntax::diagnostic::{self as inner, Faults, Severity};
use std::fmt;

/// One error or warning: its cause, its place and its repair. It is shown as the command prints it.
///
/// ```
/// use avenant::{Product, Table};
///
/// let lapses = Table::new().with("seniority", vec![0, 8]).with("rate", vec!["3%", "high"]);
/// let error = Product::load("euro-savings")?.table("lapses", lapses).check().unwrap_err();
/// let fault = &error.diagnostics()[0];
/// assert_eq!((fault.line(), fault.column(), fault.cell()), (Some(2), Some("rate"), Some("high")));
/// # Ok::<(), avenant::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Diagnostic(inner::Diagnostic);

/// All the faults that stopped some work.
#[derive(Clone)]
pub struct Error(Vec<Diagnostic>);

impl Diagnostic {
    pub(super) fn all(diagnostics: &[inner::Diagnostic]) -> Vec<Diagnostic> {
        diagnostics.iter().cloned().map(Diagnostic).collect()
    }

    /// Whether it leaves the work free to go on.
    pub fn is_warning(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Further facts, such as the row, the scenario and the date.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// How to repair it.
    pub fn hints(&self) -> &[String] {
        &self.0.hints
    }

    /// The file or the table at fault, if there is one.
    pub fn file(&self) -> Option<&str> {
        self.place().map(|(file, _)| file)
    }

    /// The line of that file, or the row of that table, from 1.
    pub fn line(&self) -> Option<usize> {
        self.place().map(|(_, line)| line)
    }

    /// The heading above the cell at fault.
    pub fn column(&self) -> Option<&str> {
        self.0.data_place.as_ref()?.heading.as_deref()
    }

    /// The text of the cell at fault.
    pub fn cell(&self) -> Option<&str> {
        self.0.data_place.as_ref()?.cell.as_deref()
    }

    fn place(&self) -> Option<(&str, usize)> {
        if let Some(place) = &self.0.data_place {
            return Some((&place.file, place.line));
        }
        let (span, _) = self.0.labels.first()?;
        let name = span.source.name.as_str();
        // A value that is in no rule file has the name of its option, or of its row in a file of parameters.
        match name.rsplit_once(", line ").or_else(|| name.rsplit_once(", row ")) {
            _ if name.starts_with("--") => None,
            Some((file, line)) if let Ok(line) = line.parse() => Some((file, line)),
            _ => Some((name, span.line())),
        }
    }
}

impl Error {
    /// The faults, with any warning that may explain them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&render(&self.0, false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(render_all(&Faults::from(self.clone()).0, false).trim_end())
    }
}

/// The same text, since it is what a `main` that fails prints.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Faults> for Error {
    fn from(faults: Faults) -> Error {
        Error(faults.0.into_iter().map(Diagnostic).collect())
    }
}

#[doc(hidden)]
impl From<inner::Diagnostic> for Error {
    fn from(fault: inner::Diagnostic) -> Error {
        Error(vec![Diagnostic(fault)])
    }
}

#[doc(hidden)]
impl From<Error> for Faults {
    fn from(error: Error) -> Faults {
        Faults(error.0.into_iter().map(|fault| fault.0).collect())
    }
}
