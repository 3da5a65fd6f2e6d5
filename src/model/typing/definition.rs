//! Types one named item: its declaration, then each layer that changes it. Functions and tables go the same way,
//! once for each use.

use super::checker::{Checker, Local, Scope, Typed};
use super::names::choice;
use crate::model::item::{Declared, Item, Layer};
use crate::model::operation::Binary;
use crate::model::term::{Form, TermId};
use crate::model::unit::{NUMBER, Type};
use crate::model::{Amended, Column, Definition, Domain, EntityId, Field, Index, Kind, ROOT};
use crate::syntax::ast::{self, Body, Expression, FunctionBody, Name, Verb};
use crate::syntax::diagnostic::{counted, error};
use crate::syntax::source::Span;

const MOST_TERMS: usize = 2_000_000;

/// A value in the steps, at the opening, and after the last step.
#[derive(Clone, Copy)]
struct Parts {
    value: TermId,
    initially: Option<TermId>,
    finally: Option<TermId>,
}

impl Checker<'_> {
    pub(super) fn definition(&mut self, id: usize) -> Definition {
        let item = &self.composition.items[id];
        let counts_every_row =
            matches!(item.declared, Declared::Input(_)) && !item.is_bound() || item.span.source.in_library;
        let scope = Scope { in_result: item.kind() == Kind::Result, counts_every_row, ..Scope::at(&item.site) };
        let (indices, variables): (Vec<Index>, Vec<Local>) = self.indices(item).into_iter().unzip();
        let mut parts = match item.kind() {
            Kind::Table | Kind::Function => Parts { value: self.try_out(item), initially: None, finally: None },
            _ => self.layered(item, &variables, &scope),
        };
        let entity = if scope.in_result { ROOT } else { item.site.entity };
        parts.value = self.within(parts.value, entity);
        let mut value_type = self.type_at(parts.value);
        for (part, word) in [(&mut parts.initially, "initially"), (&mut parts.finally, "finally")] {
            let Some(term) = part.map(|term| self.within(term, entity)) else { continue };
            let term = self.conform(term, &value_type, &format!("like the formula, what follows `{word}`"));
            value_type = self.common(&value_type, &self.type_at(term)).unwrap_or(value_type);
            *part = Some(term);
        }
        // A faulty formula that reads its own past would otherwise get a new unit in every round.
        if !self.faults.is_empty() && !matches!(self.types[id], Type::Unknown | Type::Zero | Type::Value(_)) {
            value_type = self.types[id].clone();
        }
        let amended = |layer: &Layer| Amended {
            amendment: layer.amendment.clone(),
            adjusts: layer.change.verb == Verb::Adjust,
            span: layer.change.span.clone(),
        };
        Definition {
            name: item.name.text.clone(),
            entity,
            kind: match item.kind() {
                Kind::Column | Kind::Parameter if item.is_bound() => Kind::Formula,
                Kind::Column if item.is_overridden() => Kind::Parameter,
                kind => kind,
            },
            value_type,
            indices,
            value: parts.value,
            initially: parts.initially,
            finally: parts.finally,
            span: item.span.clone(),
            origin: item.origin.clone(),
            changes: item.layers.iter().map(amended).collect(),
        }
    }

    fn indices(&mut self, item: &Item) -> Vec<(Index, Local)> {
        let Declared::Formula(formula) = &item.declared else { return vec![] };
        let index = |binding: &ast::Binding| {
            let value_type = self.index_type(binding).map_err(|fault| self.faults.push(fault)).unwrap_or(Type::Unknown);
            let domain = match (&binding.high, &value_type) {
                (Some(high), _) => {
                    let [low, high] = [&binding.low, high]
                        .map(|bound| self.expect(bound, &Scope::at(&item.site), &Type::NUMBER, "the bound of a range"));
                    Domain::Range(low, high)
                }
                (_, Type::Choice(choices)) => {
                    Domain::Values(choices.values.iter().map(|value| self.symbol(value)).collect())
                }
                _ => Domain::Values(vec![]),
            };
            let (variable, value) = self.variable(value_type.clone(), &binding.variable.span);
            (Index { variable, value_type, domain }, Local::Value(value))
        };
        formula.indices.iter().map(index).collect()
    }

    /// Checks a function or table on arguments of unknown value, so that one that is not used is checked too. The
    /// term that it gives has the type of the result.
    pub(super) fn try_out(&mut self, item: &Item) -> TermId {
        let arguments = item.variables().iter().map(|name| Local::Value(self.unknown(&name.span))).collect::<Vec<_>>();
        let value = self.layered(item, &arguments, &Scope { is_trial: true, ..Scope::at(&item.site) }).value;
        self.push(Form::Constant(0.0), self.type_at(value), &item.span)
    }

    /// Writes a function, a table or a dated parameter out at the place where it is used.
    pub(super) fn inline(&mut self, item: &Item, arguments: Vec<Local>, caller: &Scope, span: &Span) -> Typed {
        let name = &item.name.text;
        if self.calls.iter().any(|(place, called)| *place == item.span && called == name) {
            let fault = error(format!("`{name}` calls itself")).at(span);
            return Err(fault.hint("write a sum over a range, or an indexed value that reads its neighbour"));
        } else if self.model.terms.len() > MOST_TERMS {
            return Err(error("the functions of this product, written out, are too large")
                .hint("name the values that are passed from call to call"));
        }
        let arguments = self.conform_arguments(item, arguments);
        let (known_faults, known_terms) = (self.faults.len(), self.model.terms.len());
        self.calls.push((item.span.clone(), name.clone()));
        let Scope { owner, law_date, is_trial, counts_every_row, .. } = *caller;
        let scope = Scope { owner, law_date, is_trial, counts_every_row, ..Scope::at(&item.site) };
        let body = self.layered(item, &arguments, &scope).value;
        self.calls.pop();
        let is_elsewhere = |(place, _): &(Span, String)| item.span.contains(place);
        for fault in self.faults[known_faults..].iter_mut().filter(|fault| fault.labels.iter().any(is_elsewhere)) {
            fault.labels.push((span.clone(), format!("in this use of `{name}`")));
        }
        // A failed look-up is shown where the table is read, not where it is declared.
        for term in self.model.terms[known_terms..].iter_mut().filter(|term| term.span == item.span) {
            term.span = span.clone();
        }
        if matches!(self.term(body).form, Form::Lookup(..) | Form::Script(..)) && self.term(body).span == *span {
            return Ok(body);
        }
        Ok(self.push(Form::Inlined { body }, self.type_at(body), span))
    }

    fn conform_arguments(&mut self, item: &Item, arguments: Vec<Local>) -> Vec<Local> {
        let units: Vec<(&Name, Option<&ast::UnitName>)> = match &item.declared {
            Declared::Function(function) => {
                function.parameters.iter().map(|(name, unit)| (name, unit.as_ref())).collect()
            }
            Declared::Table(table) => table.keys.iter().map(|key| (&key.name, Some(&key.unit))).collect(),
            _ => vec![],
        };
        let conform = |(argument, (name, unit)): (Local, (&Name, Option<&ast::UnitName>))| match (argument, unit) {
            (Local::Value(term), Some(unit)) => {
                let wanted = self.unit(unit);
                let term = self.conform(term, &wanted, &format!("the `{}` of `{}`", name.text, item.name.text));
                Local::Value(if self.type_at(term) == Type::Zero { self.retyped(term, wanted) } else { term })
            }
            (argument, _) => argument,
        };
        arguments.into_iter().zip(units).map(conform).collect()
    }

    fn layered(&mut self, item: &Item, arguments: &[Local], scope: &Scope) -> Parts {
        let bound = |names: &[Name]| {
            let locals = names.iter().map(|name| name.text.clone()).zip(arguments.iter().cloned()).collect();
            Scope { locals, ..scope.clone() }
        };
        let known_faults = self.faults.len();
        let mut parts = self.declared(item, arguments, &bound(&item.variables()));
        if item.is_overridden() && !matches!(item.declared, Declared::Input(_)) {
            self.faults.truncate(known_faults);
        }
        for layer in &item.layers {
            let names =
                if layer.change.variables.is_empty() { item.variables() } else { layer.change.variables.clone() };
            let site = layer.outer.as_ref().unwrap_or(&item.site).clone();
            parts = self.layer(item, layer, parts, &Scope { site, ..bound(&names) });
        }
        parts
    }

    fn declared(&mut self, item: &Item, arguments: &[Local], scope: &Scope) -> Parts {
        let value = match &item.declared {
            Declared::Formula(formula) => return self.body(&formula.body, scope),
            Declared::Input(input) => self.input(item, input, scope),
            Declared::Result(expression) => self.expression(expression, scope),
            Declared::Table(table) => self.lookup(item, table, arguments),
            Declared::Series if item.is_overridden() => self.constant(1.0, Type::NUMBER, &item.span),
            Declared::Series => {
                self.model.series.push(item.name.clone());
                self.push(Form::Series(self.model.series.len() - 1), Type::NUMBER, &item.span)
            }
            Declared::Function(function) => match (&function.body, &function.unit) {
                (FunctionBody::Script(file), _) => self.script(function, file, arguments),
                (FunctionBody::Formula(formula), None) => self.expression(formula, scope),
                (FunctionBody::Formula(formula), Some(unit)) => {
                    let wanted = self.unit(unit);
                    let term = self.expect(formula, scope, &wanted, &format!("the value of `{}`", item.name.text));
                    self.retyped(term, wanted)
                }
            },
        };
        Parts { value, initially: None, finally: None }
    }

    fn body(&mut self, body: &Body, scope: &Scope) -> Parts {
        let value = self.expression(&body.value, scope);
        let [initially, finally] =
            [&body.initially, &body.finally].map(|part| Some(self.expression(part.as_ref()?, scope)));
        Parts { value, initially, finally }
    }

    fn input(&mut self, item: &Item, input: &ast::Input, scope: &Scope) -> TermId {
        let (name, span) = (&item.name.text, &item.span);
        let written = input.unit.as_ref().map(|unit| self.unit(unit));
        let default = input.default.as_ref().map(|body| match &written {
            Some(wanted) => self.setting(&body.value, scope, wanted, name),
            None => self.expression(&body.value, scope),
        });
        let value_type = match written.or(default.map(|term| self.type_at(term))) {
            Some(Type::Zero) => Type::NUMBER,
            Some(value @ Type::Value(_)) => {
                let mut visible =
                    self.enumerations().filter(|known| !span.source.in_library || known.span.source.in_library);
                visible.find_map(|known| choice(known).join(&value)).unwrap_or(value)
            }
            Some(known) => known,
            None => {
                let fault = error(format!("the parameter `{name}` has neither a unit nor a value")).at(span);
                return self
                    .or_unknown(Err(fault.hint(format!("write `param {name}: money` or `param {name} = 1%`"))), span);
            }
        };
        let reads_data = item.from_data && !item.is_overridden() && !self.recipe.is_partial;
        let term = match default {
            _ if reads_data => {
                return self.column(item, input, value_type, default.filter(|_| input.is_column));
            }
            Some(term) => return self.retyped(term, value_type),
            None if input.is_optional && !self.recipe.is_partial => {
                self.push(Form::Fail(format!("`{name}` is not given")), value_type.clone(), span)
            }
            None => self.push(
                Form::Missing(self.model.entities.qualified(item.site.entity, name)),
                value_type.clone(),
                span,
            ),
        };
        let is_need = self.composition.needs.iter().any(|need| need.what.2 == *span);
        if !(input.is_optional || item.is_overridden() || self.recipe.is_partial || is_need) {
            let fault = error(format!("the parameter `{name}` has no value")).at(&item.name.span);
            self.faults.push(fault.hint("give it one under `parameters` in product.yaml, or with `--set`"));
        }
        self.model.terms[term].entity = item.site.entity;
        term
    }

    /// A value that is read from a file, with what stands for its blank cells.
    fn column(&mut self, item: &Item, input: &ast::Input, value_type: Type, otherwise: Option<TermId>) -> TermId {
        let (entity, span) = (item.site.entity, &item.span);
        let field = self.field(&item.name, value_type.clone(), input.limits.as_ref());
        let column = self.model.column_of(entity, &item.name).unwrap_or_else(|| {
            let is_derived = input
                .default
                .as_ref()
                .is_some_and(|body| matches!(body.value.form, ast::Form::Call(_) | ast::Form::Chain(..)))
                || otherwise.is_some_and(|term| matches!(self.model.terms[term].form, Form::Reference(..)));
            let field = Field { may_be_blank: input.may_be_blank(), is_derived, ..field };
            self.model.columns.push(Column { entity, field });
            self.model.columns.len() - 1
        });
        let [cell, is_given] = [(Form::Column(column), value_type.clone()), (Form::IsGiven(column), Type::Boolean)]
            .map(|(form, own)| {
                let term = self.push(form, own, span);
                self.model.terms[term].entity = entity;
                term
            });
        otherwise.map_or(cell, |otherwise| self.push(Form::If(is_given, cell, otherwise), value_type, span))
    }

    fn layer(&mut self, item: &Item, layer: &Layer, below: Parts, scope: &Scope) -> Parts {
        let (body, name) = (&layer.change.body, &item.name.text);
        let wanted = [below.initially, below.finally]
            .into_iter()
            .flatten()
            .fold(self.type_at(below.value), |known, part| self.common(&known, &self.type_at(part)).unwrap_or(known));
        let changed = |checker: &mut Self, expression: &Expression, original: TermId| {
            let term = if layer.amendment.is_none() {
                checker.setting(
                    expression,
                    &Scope { in_test: layer.change.verb == Verb::Replace, ..scope.clone() },
                    &wanted,
                    name,
                )
            } else if layer.change.verb == Verb::Adjust {
                let (span, value_type) = (checker.term(original).span.clone(), checker.type_at(original));
                let original = checker.push(Form::Inlined { body: original }, value_type, &span);
                checker.expect(expression, &scope.with("original", original), &wanted, &format!("`{name}`"))
            } else {
                checker.expect(expression, scope, &wanted, &format!("`{name}`"))
            };
            let value_type = checker.common(&wanted, &checker.type_at(term)).unwrap_or(Type::Unknown);
            let Some(row) = layer.row else { return checker.retyped(term, value_type) };
            let is_row = checker.is_row(item.site.entity, row, &expression.span);
            checker.push(Form::If(is_row, term, original), value_type, &expression.span)
        };
        let (opening, sequel) = (below.initially.unwrap_or(below.value), below.finally.unwrap_or(below.value));
        if layer.opening_only {
            return Parts { initially: Some(changed(self, &body.value, opening)), ..below };
        }
        Parts {
            value: changed(self, &body.value, below.value),
            initially: body.initially.as_ref().map(|part| changed(self, part, opening)).or(below.initially),
            finally: body.finally.as_ref().map(|part| changed(self, part, sequel)).or(below.finally),
        }
    }

    pub(super) fn is_row(&mut self, entity: EntityId, row: usize, span: &Span) -> TermId {
        let row_number = self.push(Form::RowNumber(entity), Type::NUMBER, span);
        self.equals(row_number, row as f64)
    }

    fn equals(&mut self, term: TermId, value: f64) -> TermId {
        let span = self.term(term).span.clone();
        let value = self.constant(value, Type::NUMBER, &span);
        self.push(Form::Binary(Binary::Equal, term, value), Type::Boolean, &span)
    }

    /// Types a value written where its unit is already known, so that a bare number takes that unit.
    pub(super) fn setting(&mut self, expression: &Expression, scope: &Scope, wanted: &Type, name: &str) -> TermId {
        let span = &expression.span;
        let typed = match &expression.form {
            ast::Form::List(values) if scope.in_test => self.list(values, scope, wanted, name, span),
            ast::Form::Dated(periods) => {
                self.dated(periods, scope, span, |checker, value, scope| checker.setting(value, scope, wanted, name))
            }
            ast::Form::If(branches, otherwise) => {
                self.conditional(branches, otherwise, scope, span, |checker, value, scope| {
                    checker.setting(value, scope, wanted, name)
                })
            }
            ast::Form::Name(_) | ast::Form::Quantity(_)
                if *wanted == Type::Text && !span.source.name.ends_with(".avn") =>
            {
                let symbol = self.symbol(span.text());
                Ok(self.constant(symbol, Type::Text, span))
            }
            _ => {
                let term = self.expression(expression, scope);
                let names_nothing =
                    |part: &TermId| !matches!(self.term(*part).form, Form::Reference(..) | Form::Variable(_));
                let is_percentage = matches!(expression.form, ast::Form::Quantity(_)) && span.text().ends_with('%');
                let is_literal = self.model.terms_under(vec![term]).iter().all(names_nothing);
                match (self.type_at(term), wanted) {
                    (Type::Amount(NUMBER), Type::Amount(_)) if is_literal && !(wanted.is_money() && is_percentage) => {
                        Ok(self.retyped(term, wanted.clone()))
                    }
                    (Type::Amount(found), Type::Amount(unit)) if found.time > 0 && found.same_dimension(*unit) => {
                        self.convert(term, wanted, span)
                    }
                    _ => Ok(self.conform(term, wanted, &format!("`{name}`"))),
                }
            }
        };
        self.or_unknown(typed, span)
    }

    /// A test's list: one value for each index, from 1, or else for each step.
    fn list(&mut self, values: &[Expression], scope: &Scope, wanted: &Type, name: &str, span: &Span) -> Typed {
        let position = match scope.locals.first() {
            Some((_, Local::Value(index))) => self.conform(*index, &Type::NUMBER, "the index of a list"),
            _ => self.push(Form::StepNumber, Type::NUMBER, span),
        };
        let branch = |(at, value)| (self.equals(position, at as f64 + 1.0), self.setting(value, scope, wanted, name));
        let branches: Vec<_> = values.iter().enumerate().map(branch).collect();
        let cause = format!("this list has {}, and none for the opening or for later", counted(values.len(), "value"));
        let beyond = self.push(Form::Fail(cause), Type::Unknown, span);
        self.branches(&branches, beyond, span)
    }

    /// Refuses a term that reads rows below `entity` without combining them.
    pub(super) fn within(&mut self, term: TermId, entity: EntityId) -> TermId {
        let (entities, found) = (&self.model.entities, self.term(term).entity);
        if entities.is_within(entity, found) {
            return term;
        }
        let mut culprit = term;
        while let Some(part) =
            self.term(culprit).form.operands().into_iter().find(|part| self.term(*part).entity == found)
        {
            culprit = part;
        }
        let (span, rows) = (self.term(culprit).span.clone(), entities.name(found));
        let fault =
            error(format!("this has one value for each {rows}, where one is wanted for the {}", entities.name(entity)));
        let hint = match entities.is_within(found, entity) {
            true => format!(
                "combine the rows, as in `sum({})`",
                entities.qualified(found, span.text().rsplit('.').next().unwrap_or_default())
            ),
            false => "sum it in a parent that both entities share, and read that".into(),
        };
        self.or_unknown(Err(fault.at(&span).hint(hint)), &span)
    }
}
