//! Runs the grammar on a text, and builds its syntax tree or lists its errors.

use super::ast::{Expression, File};
use super::diagnostic::{Diagnostic, Faults, Outcome, error};
use super::node::{DEEPEST_NESTING, Grammar, Node, Rule, too_deep};
use super::source::{Source, Span, split_comment};
use super::{declaration, expression, recovery};
use pest::Parser as _;
use std::sync::Arc;

/// Enough for the grammar and the tree builders at the deepest nesting.
const STACK_NEEDED: usize = 4 * 1024 * 1024;

pub fn parse_file(source: &Arc<Source>) -> Outcome<File> {
    parse(source, &source.text, 0, Rule::file, |node| declaration::file(&node))
}

/// Parses some whole declarations of a file that is known to be sound.
pub fn parse_declarations(span: &Span) -> Option<File> {
    parse(&span.source, span.text(), span.start, Rule::file, |node| declaration::file(&node)).ok()
}

/// Parses a span that is one formula, such as a value in a product file.
pub fn parse_expression(span: &Span) -> Outcome<Expression> {
    let text = " ".repeat(span.start) + span.text();
    parse(&span.source, &text, 0, Rule::lone_expression, |node| {
        Ok(expression::expression(&node.need(Rule::expression)?)?)
    })
}

/// `text` is the source's own from `start`, with what should be ignored blanked out or cut off.
fn parse<T>(
    source: &Arc<Source>,
    text: &str,
    start: usize,
    rule: Rule,
    build: impl FnOnce(Node) -> Outcome<T>,
) -> Outcome<T> {
    if !source.in_library {
        check_nesting(source, text)?;
    }
    stacker::maybe_grow(STACK_NEEDED, 16 * STACK_NEEDED, || match Grammar::parse(rule, text) {
        Ok(mut pairs) => build(Node::new(pairs.next().ok_or_else(|| error("the text is empty"))?, source, start)),
        Err(_) => Err(Faults(recovery::all_errors(source, text, rule))),
    })
}

fn check_nesting(source: &Arc<Source>, text: &str) -> Result<(), Diagnostic> {
    let (mut depth, mut offset) = (0usize, 0);
    for line in text.split_inclusive('\n') {
        let mut quoted = false;
        for (position, character) in split_comment(line).0.char_indices() {
            match character {
                '"' => quoted = !quoted,
                '(' | '[' if !quoted => depth += 1,
                ')' | ']' if !quoted => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > DEEPEST_NESTING {
                return Err(too_deep(&Span::new(source, offset + position, offset + position + 1)));
            }
        }
        offset += line.len();
    }
    Ok(())
}
