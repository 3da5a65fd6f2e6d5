//! Diagnostics as text, on their source lines.

use crate::syntax::diagnostic::{Diagnostic, Severity};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::sync::Arc;

const MOST_SHOWN: usize = 50;

pub fn render_all(diagnostics: &[Diagnostic], in_colour: bool) -> String {
    let mut text: String = diagnostics
        .iter()
        .take(MOST_SHOWN)
        .map(|diagnostic| format!("{}\n\n", render(diagnostic, in_colour)))
        .collect();
    if diagnostics.len() > MOST_SHOWN {
        text += &format!("and {} more\n", diagnostics.len() - MOST_SHOWN);
    }
    text
}

pub fn render(diagnostic: &Diagnostic, in_colour: bool) -> String {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    for (position, (first, _)) in diagnostic.labels.iter().enumerate() {
        let is_here =
            |(_, (span, _)): &(usize, &(crate::syntax::source::Span, String))| Arc::ptr_eq(&span.source, &first.source);
        let mut labels = diagnostic.labels.iter().enumerate().filter(is_here).peekable();
        if labels.peek().is_some_and(|(earliest, _)| *earliest == position) {
            let annotations = labels.map(|(at, (span, label))| {
                let kind = if at == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                kind.span(span.start..span.end).label(Some(label.as_str()).filter(|label| !label.is_empty()))
            });
            group =
                group.element(Snippet::source(&first.source.text).path(&first.source.name).annotations(annotations));
        }
    }
    group = group.elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)));
    group = group.elements(diagnostic.hints.iter().map(|hint| Level::HELP.with_name("hint").message(hint)));
    if in_colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}
