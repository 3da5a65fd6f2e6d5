//! Errors and warnings as data. Every stage builds these; only the front ends turn them into text.

use super::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// One fault: its cause, the places concerned (the main one first), and how to repair it.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub hints: Vec<String>,
    pub data_place: Option<Box<DataPlace>>,
}

/// The row or the cell of a data file that a message names, for programs to read.
#[derive(Clone, Debug, PartialEq)]
pub struct DataPlace {
    pub file: String,
    pub line: usize,
    pub heading: Option<String>,
    pub cell: Option<String>,
}

/// All the faults that stopped a stage.
#[derive(Clone, Debug, Default)]
pub struct Faults(pub Vec<Diagnostic>);

pub type Outcome<T> = Result<T, Faults>;

pub fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic {
        severity: Severity::Error,
        message: message.into(),
        labels: vec![],
        notes: vec![],
        hints: vec![],
        data_place: None,
    }
}

pub fn warning(message: impl Into<String>) -> Diagnostic {
    Diagnostic { severity: Severity::Warning, ..error(message) }
}

impl Diagnostic {
    pub fn at(self, span: &Span) -> Diagnostic {
        self.label(span, "")
    }

    pub fn label(mut self, span: &Span, label: impl Into<String>) -> Diagnostic {
        self.labels.push((span.clone(), label.into()));
        self
    }

    pub fn in_data(self, place: DataPlace) -> Diagnostic {
        Diagnostic { data_place: Some(Box::new(place)), ..self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hints.push(hint.into());
        self
    }

    /// Offers the nearest known name, and stays quiet when the guess would be poor.
    pub fn suggest<S: AsRef<str>>(self, wrong: &str, known: impl IntoIterator<Item = S>) -> Diagnostic {
        match nearest(wrong, known) {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Gives this hint only if there is no better one yet.
    pub fn or_hint(self, hint: impl Into<String>) -> Diagnostic {
        if self.hints.is_empty() { self.hint(hint) } else { self }
    }
}

impl Faults {
    /// Adds a fault, unless the same one is already listed.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !self.0.contains(&diagnostic) {
            self.0.push(diagnostic);
        }
    }

    /// Keeps the faults of a failed step, so that the next step can add its own.
    pub fn keep<T>(&mut self, outcome: Result<T, impl Into<Faults>>) -> Option<T> {
        outcome.map_err(|faults| faults.into().0.into_iter().for_each(|fault| self.push(fault))).ok()
    }

    pub fn or<T>(self, value: T) -> Outcome<T> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }

    /// Puts first the warnings that may explain these faults.
    pub fn after(self, warnings: &[Diagnostic]) -> Faults {
        Faults([warnings, &self.0].concat())
    }

    /// Adds the same note to every fault.
    pub fn noting(self, note: &str) -> Faults {
        Faults(self.0.into_iter().map(|fault| fault.note(note)).collect())
    }
}

impl From<Diagnostic> for Faults {
    fn from(diagnostic: Diagnostic) -> Faults {
        Faults(vec![diagnostic])
    }
}

pub fn nearest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    let lowered = wrong.to_lowercase();
    let tolerance = (wrong.chars().count() / 3).clamp(1, 4);
    known
        .into_iter()
        .filter(|name| name.as_ref() != wrong && name.as_ref().len().abs_diff(wrong.len()) <= 2 * tolerance)
        .map(|name| (strsim::damerau_levenshtein(&lowered, &name.as_ref().to_lowercase()), name.as_ref().to_owned()))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, name)| name)
}

/// "`a`, `b` and `c`", shortened when there are many.
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>, conjunction: &str) -> String {
    const MOST: usize = 15;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > MOST {
        let others = names.split_off(MOST - 1).len();
        names.push(format!("{others} more"));
    }
    joined(names, conjunction)
}

pub fn joined(mut phrases: Vec<String>, conjunction: &str) -> String {
    match phrases.pop() {
        None => "none".into(),
        Some(last) if phrases.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", phrases.join(", ")),
    }
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
