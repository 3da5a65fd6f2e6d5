//! Source texts, and places in them.

use std::fmt;
use std::sync::Arc;

/// One text that spans point into: a rule file, a product file or a command-line value.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Library text resolves names in the library first, so that a user's namesake cannot change its meaning.
    pub in_library: bool,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text: text.into(), in_library: false })
    }

    pub fn library(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text: text.into(), in_library: true })
    }

    /// A text that Avenant writes on behalf of this one, and whose names mean what they would mean here.
    pub fn written_out(&self, what: &str, text: String) -> Arc<Source> {
        Arc::new(Source { name: format!("{} ({what}, written out)", self.name), text, in_library: self.in_library })
    }

    /// Whether it is a file of the library's tests. Its rules are fixtures: a test may use them, and no hint offers them.
    pub fn holds_fixtures(&self) -> bool {
        self.in_library && self.name.ends_with("_tests.avn")
    }

    /// Whether it comes with Avenant, as a rule of the library or as part of a product.
    pub fn is_built_in(&self) -> bool {
        self.in_library || self.name.starts_with("builtin:")
    }
}

/// A range of bytes in a source.
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(source: &Arc<Source>, start: usize, end: usize) -> Span {
        Span { source: source.clone(), start, end }
    }

    pub fn whole(source: &Arc<Source>) -> Span {
        Span::new(source, 0, source.text.len())
    }

    pub fn to(&self, last: &Span) -> Span {
        Span::new(&self.source, self.start, last.end)
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.start..self.end).unwrap_or_default()
    }

    /// The text without comments or line breaks.
    pub fn one_line(&self) -> String {
        let words: Vec<&str> = self.text().lines().flat_map(|line| split_comment(line).0.split_whitespace()).collect();
        words.join(" ")
    }

    /// The text as it was laid out, less the indentation of its first line.
    pub fn unindented(&self) -> String {
        let indent = self.before().rsplit('\n').next().map_or(0, |line| line.len() - line.trim_start().len());
        self.text().replace(&format!("\n{}", " ".repeat(indent)), "\n")
    }

    pub fn line(&self) -> usize {
        self.before().matches('\n').count() + 1
    }

    /// `file:line`.
    pub fn place(&self) -> String {
        format!("{}:{}", self.source.name, self.line())
    }

    /// The `///` lines that stand just above this span.
    pub fn description(&self) -> String {
        let above = self.before().rsplit('\n').skip(1);
        let mut lines: Vec<&str> = above.map_while(|line| line.trim().strip_prefix("///")).map(str::trim).collect();
        lines.reverse();
        lines.join(" ")
    }

    pub fn contains(&self, other: &Span) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.start <= other.start && other.end <= self.end
    }

    fn before(&self) -> &str {
        self.source.text.get(..self.start).unwrap_or_default()
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Span) -> bool {
        self.start == other.start && self.end == other.end && self.source.name == other.source.name
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.line())
    }
}

/// Splits a line into its code and its `//` comment.
pub fn split_comment(line: &str) -> (&str, &str) {
    let mut quoted = false;
    for (position, character) in line.char_indices() {
        quoted ^= character == '"';
        if !quoted && line[position..].starts_with("//") {
            return line.split_at(position);
        }
    }
    (line, "")
}
