//! Definitions that Avenant writes on a rule's behalf, as text in the language. They are then typed, amended and
//! explained like any other, and each stands at the place of the statement that asked for it.

use super::compose::{Composition, Stated};
use super::item::{Declared, Item};
use crate::syntax::ast::{self, Body, Expression, Form, Member, Name, Path, UnitName};
use crate::syntax::diagnostic::{Outcome, error};
use crate::syntax::parse_file;
use crate::syntax::source::Span;
use std::sync::Arc;

pub(super) struct Writer<'a, T> {
    pub composition: &'a mut Composition,
    /// The statement, which gives the site and the origin.
    pub stated: &'a Stated<T>,
    /// The part of it that is being written out.
    pub span: &'a Span,
}

impl<T> Writer<'_, T> {
    fn add(&mut self, name: &str, declared: Declared) -> Outcome<usize> {
        let name = Name { text: name.to_owned(), span: self.span.clone() };
        let Stated { site, origin, .. } = self.stated;
        Ok(self.composition.add_item(Item::new(&name, site.clone(), declared, self.span, origin.clone()))?)
    }

    fn parsed(&self, statement: &str) -> Outcome<Member> {
        let what = format!("line {}", self.span.line());
        let file = parse_file(&self.span.source.written_out(&what, format!("rule written {{\n  {statement}\n}}")))?;
        let member = file.rules.first().and_then(|rule| rule.members.first()).cloned();
        member.ok_or_else(|| error("this statement cannot be written out").at(self.span).into())
    }

    /// Adds a formula or a check. A failed check is shown at the statement.
    pub fn statement(&mut self, text: &str) -> Outcome<Option<usize>> {
        match self.parsed(text)? {
            Member::Formula(formula) => {
                self.add(&formula.path.to_string(), Declared::Formula(formula.clone())).map(Some)
            }
            Member::Check(check) => {
                let condition = Expression { span: self.span.clone(), ..check.condition.clone() };
                let (message, span) = (check.message.clone(), check.span.clone());
                let what = Arc::new(ast::Check { condition, severity: check.severity, message, span });
                let Stated { site, origin, .. } = self.stated;
                self.composition.checks.push(Stated { what, site: site.clone(), origin: origin.clone() });
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    /// Gives a name to a formula of the user's.
    pub fn named(&mut self, name: &str, value: Expression) -> Outcome<usize> {
        let path = Path { entity: None, name: Name { text: name.to_owned(), span: self.span.clone() } };
        let formula = ast::Formula { path, indices: vec![], body: Body::plain(value), span: self.span.clone() };
        self.add(name, Declared::Formula(Arc::new(formula)))
    }

    /// The same, for a formula that reads a duration.
    pub fn function(&mut self, name: &str, duration: &Name, value: Expression) -> Outcome<usize> {
        let function = ast::Function {
            name: Name { text: name.to_owned(), span: self.span.clone() },
            parameters: vec![(duration.clone(), Some(unit("years", &duration.span)))],
            unit: None,
            body: ast::FunctionBody::Formula(value),
            span: self.span.clone(),
        };
        self.add(name, Declared::Function(Arc::new(function)))
    }
}

fn unit(name: &str, span: &Span) -> UnitName {
    UnitName { base: Some(Name { text: name.to_owned(), span: span.clone() }), per: None, span: span.clone() }
}

/// `value as unit`, so that a wrong unit is reported on the user's formula.
pub(super) fn in_unit(value: &Expression, name: &str) -> Expression {
    Expression { form: Form::As(Box::new(value.clone()), unit(name, &value.span)), span: value.span.clone() }
}
