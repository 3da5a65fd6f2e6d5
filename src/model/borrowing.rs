//! A rule for `spouse` may `use` one that is written for `policy`. That rule is still computed for the policy, from the
//! policy's columns, and the spouse reads the policy's values. This module refuses the cases in which the writer
//! plainly meant it to be computed again for the spouse, and warns of those in which that is likely.

use super::entities::EntityId;
use super::library::Library;
use super::typed::{Borrowing, Kind, Model};
use crate::syntax::ast::Name;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed, warning};
use crate::syntax::source::Span;

/// One `use`, by a rule for `entity`, of a rule for its ancestor `owner`.
pub(super) struct Borrowed {
    pub name: Name,
    pub owner: EntityId,
    pub user: Span,
    pub entity: EntityId,
    /// Whether the user declared the entity.
    pub is_own_entity: bool,
}

pub(super) fn check(borrowed: &[Borrowed], library: &Library, model: &mut Model) -> Outcome<()> {
    let mut faults = Faults::default();
    for used in borrowed.iter().filter(|used| !used.user.source.in_library) {
        let Some(borrowing) = Borrowing::of(used, library, model) else { continue };
        let own = model.definitions.iter().filter(|own| own.entity == used.entity && own.kind == Kind::Column);
        let namesakes: Vec<&str> = own
            .map(|own| own.name.as_str())
            .filter(|name| borrowing.columns.iter().any(|column| column == name))
            .collect();
        if !namesakes.is_empty() {
            faults.push(borrowing.refusal(model, &namesakes));
        } else if used.is_own_entity && borrowing.is_built_in {
            model.warnings.push(borrowing.describe(model, warning));
        }
        model.borrowings.push(borrowing);
    }
    faults.or(())
}

impl Borrowing {
    fn of(used: &Borrowed, library: &Library, model: &Model) -> Option<Borrowing> {
        let rules = with_its_parts(library, &used.name);
        let is_of_rule = |id: &usize| {
            let definition = &model.definitions[*id];
            definition.entity == used.owner && rules.iter().any(|rule| rule.contains(&definition.span))
        };
        let is_plain = |span: &Span| used.user.contains(span) && !span.text().contains('.');
        let (read, _) = model.uses.iter().find(|(span, id)| is_plain(span) && is_of_rule(id))?;
        let columns = model.of_kind(Kind::Column).filter(|(id, _)| is_of_rule(id));
        let columns: Vec<String> = columns.map(|(_, column)| column.name.clone()).collect();
        let (entity, owner) = (used.entity, used.owner);
        let is_built_in = rules.first()?.source.in_library;
        (!columns.is_empty()).then(|| Borrowing {
            entity,
            columns,
            rule: used.name.clone(),
            is_built_in,
            read: read.clone(),
            owner,
        })
    }

    /// The error for rows that have columns of their own under these names.
    pub fn refusal(&self, model: &Model, namesakes: &[&str]) -> Diagnostic {
        let rows = model.entities.name(self.entity);
        let note = format!("each {rows} has its own {}, which the rule would not read", listed(namesakes, "and"));
        self.describe(model, error).note(note)
    }

    fn describe(&self, model: &Model, severity: fn(String) -> Diagnostic) -> Diagnostic {
        let (rule, read) = (&self.rule.text, self.read.text());
        let (rows, owner) = (model.entities.name(self.entity), model.entities.name(self.owner));
        severity(format!("`{rule}` is computed for the {owner}, and not for the {rows}"))
            .label(&self.read, format!("this is the {owner}'s"))
            .label(&self.rule.span, format!("this rule is written `for {owner}`"))
            .hint(format!("to compute it for the {rows}, write `use {rule} as own`, and read `own.{read}`"))
            .hint(format!("if you mean the {owner}'s value, write `{owner}.{read}`"))
    }
}

/// The text of a rule, and of those that it uses.
fn with_its_parts(library: &Library, name: &Name) -> Vec<Span> {
    let (mut spans, mut waiting) = (vec![], vec![name]);
    while let Some(name) = waiting.pop() {
        let Some(rule) = library.rules.get(name).filter(|rule| !spans.contains(&rule.span)) else { continue };
        spans.push(rule.span.clone());
        waiting.extend(rule.used());
    }
    spans
}
