//! The grammar, and its matches as the tree builders read them.

use super::ast::Name;
use super::diagnostic::{Diagnostic, Severity, error};
use super::source::{Source, Span};
use pest::iterators::Pair;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/avenant.pest"]
pub(super) struct Grammar;

pub(super) const DEEPEST_NESTING: usize = 100;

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
    pub fn new(pair: Pair<'a, Rule>, source: &'a Arc<Source>, start: usize) -> Node<'a> {
        Node { pair, source, start }
    }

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

pub(super) fn severity(node: &Node) -> Severity {
    if node.has(Rule::k_warning) { Severity::Warning } else { Severity::Error }
}
