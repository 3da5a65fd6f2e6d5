//! Types each form of expression.

use super::checker::{Checker, Local, Scope, Typed};
use super::names::choice;
use crate::model::item::Declared;
use crate::model::operation::Binary;
use crate::model::term::{Form, TermId};
use crate::model::unit::{Type, Unit};
use crate::syntax::ast::{self, Expression, Path};
use crate::syntax::diagnostic::{Diagnostic, counted, error};
use crate::syntax::source::Span;
use crate::syntax::{calendar, with_stack};

impl Checker<'_> {
    pub(super) fn expression(&mut self, expression: &Expression, scope: &Scope) -> TermId {
        let typed = with_stack(|| self.form(expression, scope));
        self.or_unknown(typed, &expression.span)
    }

    /// Types an expression that must have a given type; `what` names its role in the error.
    pub(super) fn expect(&mut self, expression: &Expression, scope: &Scope, wanted: &Type, what: &str) -> TermId {
        let term = self.expression(expression, scope);
        self.conform(term, wanted, what)
    }

    pub(super) fn conform(&mut self, term: TermId, wanted: &Type, what: &str) -> TermId {
        let found = self.type_at(term);
        if self.common(&found, wanted).is_some() {
            return term;
        }
        let span = self.term(term).span.clone();
        let fault =
            error(format!("{what} must be {}", wanted.phrase())).label(&span, format!("this is {}", found.phrase()));
        let fault = fault.hint(self.repair(term, wanted));
        self.or_unknown(Err(fault), &span)
    }

    /// The type that fits both. Two values of one enumeration fit that enumeration.
    pub(super) fn common(&self, first: &Type, second: &Type) -> Option<Type> {
        first.join(second).or_else(|| match (first, second) {
            (Type::Value(_), Type::Value(_)) => {
                self.enumerations().find_map(|enumeration| choice(enumeration).join(first)?.join(second))
            }
            _ => None,
        })
    }

    fn form(&mut self, expression: &Expression, scope: &Scope) -> Typed {
        let span = &expression.span;
        Ok(match &expression.form {
            ast::Form::Quantity(quantity) if quantity.is_bare() && quantity.value == 0.0 => {
                self.constant(0.0, Type::Zero, span)
            }
            ast::Form::Quantity(quantity) => self.constant(quantity.value, Type::Amount(Unit::of(quantity)), span),
            ast::Form::Date(day) => self.constant(*day, Type::Date, span),
            ast::Form::Boolean(truth) => self.constant(f64::from(*truth), Type::Boolean, span),
            ast::Form::Text(text) => {
                let symbol = self.symbol(text);
                self.constant(symbol, Type::Text, span)
            }
            ast::Form::Name(path) => self.name(path, scope)?,
            ast::Form::Index(path, keys) => self.index(path, keys, scope, span)?,
            ast::Form::Call(call) => self.call(call, scope, span)?,
            ast::Form::Negate(operand) => {
                let (zero, operand) = (self.constant(0.0, Type::Zero, span), self.expression(operand, scope));
                self.amount(operand, "negated")?;
                self.push(Form::Binary(Binary::Subtract, zero, operand), self.type_at(operand), span)
            }
            ast::Form::Not(operand) => {
                let operand = self.expect(operand, scope, &Type::Boolean, "what follows `not`");
                self.not(operand, span)
            }
            ast::Form::Chain(first, rest) => self.chain(first, rest, scope),
            ast::Form::If(branches, otherwise) => {
                self.conditional(branches, otherwise, scope, span, Self::expression)?
            }
            // `until` asks this of its condition, with no `as` in the text.
            ast::Form::As(operand, unit) if unit.span == operand.span && self.unit(unit) == Type::Boolean => {
                self.expect(operand, scope, &Type::Boolean, "a condition")
            }
            ast::Form::As(operand, unit) => {
                let (operand, wanted) = (self.expression(operand, scope), self.unit(unit));
                self.convert(operand, &wanted, span)?
            }
            ast::Form::Dated(periods) => self.dated(periods, scope, span, Self::expression)?,
            ast::Form::List(_) => {
                return Err(error("a list stands only in a test, after `given x =` or `expect x =`")
                    .at(span)
                    .hint("write a table, or an indexed value such as `x[k in 1..3] = ...`"));
            }
        })
    }

    pub(super) fn not(&mut self, operand: TermId, span: &Span) -> TermId {
        let no = self.constant(0.0, Type::Boolean, span);
        self.push(Form::Binary(Binary::Equal, operand, no), Type::Boolean, span)
    }

    /// `if a then b else c`, where `value` types each branch.
    pub(super) fn conditional(
        &mut self,
        branches: &[(Expression, Expression)],
        otherwise: &Expression,
        scope: &Scope,
        span: &Span,
        mut value: impl FnMut(&mut Self, &Expression, &Scope) -> TermId,
    ) -> Typed {
        let branch = |(condition, branch): &(Expression, Expression)| {
            (self.expect(condition, scope, &Type::Boolean, "a condition"), value(self, branch, scope))
        };
        let typed: Vec<_> = branches.iter().map(branch).collect();
        let otherwise = value(self, otherwise, scope);
        self.branches(&typed, otherwise, span)
    }

    /// The value of the first branch whose condition holds.
    pub(super) fn branches(&mut self, branches: &[(TermId, TermId)], otherwise: TermId, span: &Span) -> Typed {
        let values: Vec<TermId> = branches.iter().map(|(_, value)| *value).chain([otherwise]).collect();
        let value_type = self.alike(&values, "choose between")?;
        let nest = |no, (condition, yes): &(TermId, TermId)| {
            self.push(Form::If(*condition, *yes, no), value_type.clone(), span)
        };
        Ok(branches.iter().rev().fold(otherwise, nest))
    }

    /// `from 2016-01-01: 6%, from 2027-01-30: 4.75%`.
    pub(super) fn dated(
        &mut self,
        periods: &[(f64, Expression)],
        scope: &Scope,
        span: &Span,
        mut value: impl FnMut(&mut Self, &Expression, &Scope) -> TermId,
    ) -> Typed {
        let date = scope.law_date.map_or_else(|| self.prelude("law_date", span), Ok)?;
        let mut branches = vec![];
        for (start, expression) in periods.iter().rev() {
            let start = self.constant(*start, Type::Date, span);
            let started = self.push(Form::Binary(Binary::LessOrEqual, start, date), Type::Boolean, span);
            branches.push((started, value(self, expression, scope)));
        }
        let first = periods.first().map_or(0.0, |(start, _)| *start);
        let cause = format!("this law has no value before {}", calendar::show(first));
        let too_early = self.push(Form::Fail(cause), Type::Unknown, span);
        self.branches(&branches, too_early, span)
    }

    fn index(&mut self, path: &Path, keys: &[Expression], scope: &Scope, span: &Span) -> Typed {
        let keys: Vec<TermId> = keys.iter().map(|key| self.expression(key, scope)).collect();
        let (item, id) = match self.indexed(path, scope) {
            Some(Local::Indexed(item, id)) => (item, id),
            _ => {
                let plain = self.name(path, scope)?;
                if self.type_at(plain) == Type::Unknown && self.local(path, scope).is_some() {
                    return Ok(plain);
                }
                return Err(error(format!("`{path}` has no index"))
                    .at(span)
                    .hint("for an earlier date, write `previous(x)`"));
            }
        };
        let variables = item.variables();
        check_count(&item.name.text, variables.len(), keys.len(), span)
            .map_err(|fault| fault.label(&item.name.span, "defined here"))?;
        let (Declared::Formula(formula), Some(id)) = (&item.declared, id) else {
            return self.inline(&item, keys.into_iter().map(Local::Value).collect(), scope, span);
        };
        let mut indices = vec![];
        for (key, binding) in keys.into_iter().zip(&formula.indices) {
            let wanted = self.index_type(binding).unwrap_or(Type::Unknown);
            indices.push(self.conform(key, &wanted, &format!("the index `{}`", binding.variable.text)));
        }
        let value_type = self.type_of(id);
        Ok(self.push(Form::Reference(id, indices), value_type, span))
    }
}

pub(super) fn check_count(name: &str, wanted: usize, found: usize, span: &Span) -> Result<(), Diagnostic> {
    if wanted == found {
        return Ok(());
    }
    Err(error(format!("`{name}` takes {}, not {found}", counted(wanted, "argument")))
        .at(span)
        .hint(if found > wanted { "remove those that it does not take" } else { "give each, with commas between" }))
}
