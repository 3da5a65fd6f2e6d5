//! Runs the grammar, and offers its output to the tree builders as [`Node`]s.

use super::ast::{Expression, File, Name};
use super::diagnostic::{Diagnostic, Faults, Outcome, error};
use super::source::{Source, Span, split_comment};
use super::{declaration, expression, recovery};
use pest::Parser as _;
use pest::iterators::Pair;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/avenant.pest"]
pub(super) struct Grammar;

const DEEPEST_NESTING: usize = 100;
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
        Ok(mut pairs) => build(Node { pair: pairs.next().ok_or_else(|| error("the text is empty"))?, source, start }),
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

pub(super) fn too_deep(span: &Span) -> Diagnostic {
    error(format!("this formula is nested more than {DEEPEST_NESTING} levels deep"))
        .at(span)
        .hint("give its inner parts names of their own")
}

pub(super) type Built<T> = Result<T, Diagnostic>;

/// One match of a grammar rule.
#[derive(Clone)]
pub(super) struct Node<'a> {
    pair: Pair<'a, Rule>,
    pub source: &'a Arc<Source>,
    /// Where the text that was parsed starts in the source.
    start: usize,
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    /// The grammar counts the blanks and comments after a match as part of it; the span ends with the last token.
    pub fn span(&self) -> Span {
        let mut last = self.pair.clone();
        while let Some(inner) = last.clone().into_inner().next_back() {
            last = inner;
        }
        Span::new(self.source, self.start + self.pair.as_span().start(), self.start + last.as_span().end())
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = Node<'a>> + use<'a> {
        let (source, start) = (self.source, self.start);
        self.pair.clone().into_inner().map(move |pair| Node { pair, source, start })
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn find(&self, rule: Rule) -> Option<Node<'a>> {
        self.all(rule).next()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    pub fn need(&self, rule: Rule) -> Built<Node<'a>> {
        self.find(rule).ok_or_else(|| self.incomplete())
    }

    pub fn incomplete(&self) -> Diagnostic {
        error("this statement is incomplete").at(&self.span())
    }

    /// Builds the child of this kind, if there is one.
    pub fn optional<T>(&self, rule: Rule, build: impl FnOnce(&Node<'a>) -> Built<T>) -> Built<Option<T>> {
        self.find(rule).map(|child| build(&child)).transpose()
    }

    /// Builds every child of this kind.
    pub fn each<T>(&self, rule: Rule, build: impl Fn(&Node<'a>) -> Built<T>) -> Built<Vec<T>> {
        self.all(rule).map(|child| build(&child)).collect()
    }

    pub fn as_name(&self) -> Name {
        Name::of(self.span())
    }

    /// A quoted text, without its quotes.
    pub fn as_text(&self) -> Name {
        Name { text: self.text().trim_matches('"').to_owned(), span: self.span() }
    }

    pub fn name(&self) -> Built<Name> {
        Ok(self.need(Rule::name)?.as_name())
    }

    pub fn names(&self) -> Vec<Name> {
        self.all(Rule::names).flat_map(|names| names.children()).map(|name| name.as_name()).collect()
    }
}
