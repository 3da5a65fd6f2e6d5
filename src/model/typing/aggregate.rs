//! Sums and their kin, over rows, over a range or over an enumeration; and `solve`.

use super::checker::{Checker, Scope, Typed};
use crate::model::item::Cohorts;
use crate::model::operation::Binary;
use crate::model::term::{Form, Order, TermId, VariableId};
use crate::model::unit::Type;
use crate::model::{EntityId, ROOT};
use crate::syntax::ast::{self, Binding, Call, Expression, Operator};
use crate::syntax::diagnostic::{Diagnostic, error};
use crate::syntax::source::Span;

/// One term of an aggregate, and the condition under which it counts.
type Part = (TermId, Option<TermId>);

enum Over {
    Rows { from: EntityId, to: EntityId, part: Part, counts_every_row: bool },
    Range { variable: VariableId, low: TermId, high: TermId, part: Part },
    Values(Vec<Part>),
}

impl Checker<'_> {
    pub(super) fn aggregate(&mut self, call: &Call, scope: &Scope, span: &Span) -> Typed {
        let name = call.function.name.text.as_str();
        let [argument] = &call.arguments[..] else {
            let fault = error(format!("`{name}` takes one formula")).at(span);
            return Err(fault.hint("write `sum(policy.x)` or `sum(k in 1..n: x[k])`; add single values with `+`"));
        };
        if name == "solve" {
            return self.solve(call, argument, scope, span);
        }
        let over = match (&call.binding, self.cohorts_in(call, scope)?.filter(|_| name == "sum")) {
            (Some(binding), _) => self.over_binding(call, binding, scope)?,
            (None, Some(cohorts)) => return self.over_durations(call, cohorts, scope, span),
            (None, None) => self.over_rows(call, scope, span)?,
        };
        let Some(over) = over else { return Ok(self.unknown(span)) };
        let zero = self.constant(0.0, Type::Zero, span);
        let operation = match name {
            "product" => Binary::Multiply,
            "min" => Binary::Min,
            "max" => Binary::Max,
            _ => Binary::Add,
        };
        let combined = self.combine(&over, operation, None, span);
        match name {
            "any" => self.operator(Operator::Greater, combined, zero, span),
            "all" => self.operator(Operator::Equal, combined, zero, span),
            "min" | "max" => {
                // Reading the term makes the count vary by date whenever the term does, so that both leave out the rows
                // that are over.
                let one = match &over {
                    Over::Rows { from, to, part, .. } if self.model.ends_below(*from, *to) => {
                        self.push(Form::Binary(Binary::Equal, part.0, part.0), Type::NUMBER, span)
                    }
                    _ => self.constant(1.0, Type::NUMBER, span),
                };
                let count = self.combine(&over, Binary::Add, Some(one), span);
                let has_any = self.operator(Operator::Greater, count, zero, span)?;
                let empty =
                    self.push(Form::Fail(format!("there is nothing to take the `{name}` of")), Type::Unknown, span);
                self.branches(&[(has_any, combined)], empty, span)
            }
            _ => Ok(combined),
        }
    }

    fn part(&mut self, call: &Call, scope: &Scope) -> Result<Part, Diagnostic> {
        let (name, argument) = (call.function.name.text.as_str(), &call.arguments[0]);
        let filter =
            call.filter.as_ref().map(|filter| self.expect(filter, scope, &Type::Boolean, "what follows `where`"));
        let entity = argument.as_name().and_then(|entity| self.model.entities.find(&entity.text));
        let term = match (name, entity) {
            ("count", Some(entity)) => {
                let one = self.constant(1.0, Type::NUMBER, &argument.span);
                self.model.terms[one].entity = entity;
                one
            }
            ("count" | "any" | "all", _) => {
                let holds = self.expect(argument, scope, &Type::Boolean, &format!("the argument of `{name}`"));
                let counted = if name == "all" { self.not(holds, &argument.span) } else { holds };
                self.retyped(counted, Type::NUMBER)
            }
            ("product", _) => self.expect(argument, scope, &Type::NUMBER, "each factor of a product"),
            _ => self.expression(argument, scope),
        };
        if name == "sum" || self.type_at(term) != Type::Date {
            self.amount(term, &format!("given to `{name}`"))?;
        }
        Ok((term, filter))
    }

    fn over_binding(&mut self, call: &Call, binding: &Binding, scope: &Scope) -> Result<Option<Over>, Diagnostic> {
        let name = &binding.variable;
        let (Some(high), index_type) = (&binding.high, self.index_type(binding)?) else {
            let Type::Choice(choices) = self.index_type(binding)? else { return Ok(None) };
            let mut parts = vec![];
            for value in choices.values.iter().take(if scope.is_trial { 1 } else { usize::MAX }) {
                let symbol = self.symbol(value);
                let value = self.constant(symbol, Type::Choice(choices.clone()), &name.span);
                parts.push(self.part(call, &scope.with(&name.text, value))?);
            }
            return Ok(Some(Over::Values(parts)));
        };
        let [low, high] =
            [&binding.low, high].map(|bound| self.expect(bound, scope, &index_type, "the bound of a range"));
        let (variable, value) = self.variable(index_type, &name.span);
        Ok(Some(Over::Range { variable, low, high, part: self.part(call, &scope.with(&name.text, value))? }))
    }

    /// `sum(disabled where duration >= 3 months)`. A parent's sum goes over the rows too.
    fn over_durations(&mut self, call: &Call, cohorts: &Cohorts, scope: &Scope, span: &Span) -> Typed {
        let (variable, [low, high], inner) = self.durations(cohorts, scope, span)?;
        let part = self.part(call, &inner)?;
        let sum = self.combine(&Over::Range { variable, low, high, part }, Binary::Add, None, span);
        let (from, to) = (self.term(sum).entity, scope.owner);
        if self.model.entities.is_within(to, from) || scope.in_test {
            return Ok(sum);
        }
        Ok(self.combine(&Over::Rows { from, to, part: (sum, None), counts_every_row: false }, Binary::Add, None, span))
    }

    fn over_rows(&mut self, call: &Call, scope: &Scope, span: &Span) -> Result<Option<Over>, Diagnostic> {
        let part = self.part(call, scope)?;
        let terms = || [Some(part.0), part.1].into_iter().flatten();
        let from = terms().map(|term| self.term(term).entity).max().unwrap_or(ROOT);
        if from != scope.owner && self.model.entities.is_within(from, scope.owner) {
            return Ok(Some(Over::Rows { from, to: scope.owner, part, counts_every_row: scope.counts_every_row }));
        }
        let is_faulty =
            |term: &TermId| self.type_at(*term) == Type::Unknown && matches!(self.term(*term).form, Form::Fail(_));
        if self.model.terms_under(terms().collect()).iter().any(is_faulty) {
            return Ok(None);
        }
        let entities = &self.model.entities;
        let fault = error(format!("`{}` has no rows to go over here", call.function)).at(span);
        Err(match entities.0[from].parent.filter(|parent| *parent != ROOT) {
            Some(parent) => fault.hint(format!(
                "only a parent goes over the rows of `{}`: define `{}.name = {}` and read that",
                entities.name(from),
                entities.name(parent),
                span.one_line()
            )),
            None => fault.hint("name the rows, as in `sum(policy.reserve)`, or a range, as in `sum(k in 1..n: x[k])`"),
        })
    }

    /// Combines the parts, or counts them if `instead` is given.
    fn combine(&mut self, over: &Over, operation: Binary, instead: Option<TermId>, span: &Span) -> TermId {
        let masked = |checker: &mut Self, (term, filter): &Part| {
            let term = instead.unwrap_or(*term);
            let Some(filter) = *filter else { return term };
            let identity = checker.constant(operation.identity(), checker.type_at(term), span);
            let span = checker.term(term).span.clone();
            checker.push(Form::If(filter, term, identity), checker.type_at(term), &span)
        };
        match *over {
            Over::Rows { from, to, ref part, counts_every_row } => {
                let term = masked(self, part);
                if !counts_every_row && self.model.ends_below(from, to) {
                    self.model.sums_of_running_rows.insert(term);
                }
                self.push(Form::Rows { operation, from, to, term }, self.type_at(term), span)
            }
            Over::Range { variable, low, high, ref part } => {
                let term = masked(self, part);
                self.push(
                    Form::Range { operation, variable, low, high, term, order: Order::Rising },
                    self.type_at(term),
                    span,
                )
            }
            Over::Values(ref parts) => {
                let identity = self.constant(operation.identity(), Type::Zero, span);
                parts.iter().fold(identity, |so_far, part| {
                    let term = masked(self, part);
                    self.push(Form::Binary(operation, so_far, term), self.type_at(term), span)
                })
            }
        }
    }

    fn solve(&mut self, call: &Call, equation: &Expression, scope: &Scope, span: &Span) -> Typed {
        let malformed = || {
            error("`solve` takes an unknown, two bounds and an equation")
                .at(span)
                .hint("write `solve(rate in 0%..20%: price * (1 + rate) = 105 EUR)`")
        };
        let (Some(Binding { variable: name, low, high: Some(high) }), ast::Form::Chain(left, rest), None) =
            (&call.binding, &equation.form, &call.filter)
        else {
            return Err(malformed());
        };
        let [(Operator::Equal, right)] = &rest[..] else { return Err(malformed()) };
        let [low, high] = [low, high].map(|bound| self.expression(bound, scope));
        let value_type = self.alike(&[low, high], "search between")?;
        self.amount(low, "solved for")?;
        let (variable, value) = self.variable(value_type.clone(), &name.span);
        let inner = scope.with(&name.text, value);
        let (left, right) = (self.expression(left, &inner), self.expression(right, &inner));
        self.alike(&[left, right], "compare")?;
        let gap = self.operator(Operator::Subtract, left, right, &equation.span)?;
        Ok(self.push(Form::Solve { variable, low, high, gap }, value_type, span))
    }
}
