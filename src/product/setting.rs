//! Settings that are written outside rule files: in product.yaml, in a table, or on the command line.

use crate::model::Setting;
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::Outcome;
use crate::syntax::parse_expression;
use crate::syntax::source::{Source, Span};

/// `name` or `entity.name`.
pub fn path(span: &Span) -> Path {
    let part = |start: usize, end: usize| Name::of(Span::new(&span.source, span.start + start, span.start + end));
    let dot = span.text().find('.');
    Path { entity: dot.map(|dot| part(0, dot)), name: part(dot.map_or(0, |dot| dot + 1), span.text().len()) }
}

pub fn setting(name: &Span, value: &Span) -> Outcome<Setting> {
    Ok(Setting { path: path(name), value: parse_expression(value)? })
}

/// A setting that Avenant itself makes.
pub fn constant(name: &str, value: &str) -> Outcome<Setting> {
    setting(&Name::given(name, name).span, &Span::whole(&Source::new(name, value)))
}

/// A setting that has no line in a file. Its faults show `place`, then the name, `sign` and the value.
pub fn assignment(place: &str, name: &str, sign: &str, value: &str) -> Outcome<Setting> {
    let line = Source::new(place, format!("{name}{sign}{value}"));
    setting(&Span::new(&line, 0, name.len()), &Span::new(&line, name.len() + sign.len(), line.text.len()))
}
