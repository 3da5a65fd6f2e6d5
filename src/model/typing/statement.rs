//! Types what rules state without naming it: needs, checks, limits and outputs; and a test's expectations.

use super::checker::{Checker, Local, Scope};
use super::names::free_item;
use crate::model::compose::Stated;
use crate::model::item::Declared;
use crate::model::recipe::Probe;
use crate::model::term::{Form, TermId};
use crate::model::unit::{Type, YEARS};
use crate::model::{Check, ROOT};
use crate::syntax::ast::{self, Expression, Name, Operator, Path};
use crate::syntax::diagnostic::{Severity, error};
use crate::syntax::source::Span;

impl Checker<'_> {
    pub(super) fn statements(&mut self) {
        let composition = self.composition;
        composition.needs.iter().for_each(|need| self.need(need));
        (0..composition.items.len()).for_each(|item| self.limits(item));
        composition.checks.iter().for_each(|check| self.check(check));
        composition.outputs.iter().for_each(|output| self.output(output));
        self.recipe.probes.iter().for_each(|probe| self.probe(probe));
        if self.recipe.is_partial {
            for function in self.library.functions.own() {
                self.try_out(&free_item(&function.name, Declared::Function(function.clone()), &function.span));
            }
        }
        if let Some(item) = composition.prelude("opening_rate").map(|item| &composition.items[item]) {
            let (variable, maturity) = self.variable(Type::Amount(YEARS), &item.name.span);
            let rate = self.inline(item, vec![Local::Value(maturity)], &Scope::of(ROOT), &item.name.span);
            let rate = self.or_unknown(rate, &item.span);
            self.model.opening_rate = (variable, self.within(rate, ROOT));
        }
    }

    fn need(&mut self, Stated { what: (path, unit, _), site, origin }: &Stated<(Path, ast::UnitName, Span)>) {
        let Some(provider) = self.composition.provider(site, &path.name) else { return };
        self.model.uses.push((path.span(), provider));
        let (wanted, found) = (self.unit(unit), self.type_of(provider));
        if self.common(&wanted, &found).is_none() {
            let fault = error(format!("the rule `{}` needs `{path}` to be {}", origin.name, wanted.phrase()))
                .label(&self.composition.items[provider].name.span, format!("this is {}", found.phrase()))
                .label(&path.span(), "needed here");
            let repair = self.definitions[provider].as_ref().map(|definition| self.repair(definition.value, &wanted));
            self.faults.push(fault.hint(repair.unwrap_or_default()));
        }
    }

    /// The limits of a parameter become a check. Those of a column are applied as its file is read.
    fn limits(&mut self, id: usize) {
        let item = &self.composition.items[id];
        let Declared::Input(input) = &item.declared else { return };
        let is_data = item.from_data && item.layers.is_empty() && (input.default.is_none() || !input.is_column);
        let Some(limits) = input.limits.as_ref().filter(|_| !is_data) else { return };
        let value_type = self.type_of(id);
        let span = item.layers.last().map_or(&item.span, |layer| &layer.change.span);
        let value = self.push(Form::Reference(id, vec![]), value_type.clone(), span);
        let mut condition = self.constant(1.0, Type::Boolean, span);
        for (bound, operator) in [(&limits.low, Operator::GreaterOrEqual), (&limits.high, Operator::LessOrEqual)] {
            let Some(bound) = bound else { continue };
            let bound = self.setting(bound, &Scope::of(ROOT), &value_type, &item.name.text);
            let holds = self
                .operator(operator, value, bound, span)
                .and_then(|holds| self.operator(Operator::And, condition, holds, span));
            condition = self.or_unknown(holds, span);
        }
        if input.is_optional {
            let (is_given, yes) = (self.given(id, 0, span), self.constant(1.0, Type::Boolean, span));
            condition = self.push(Form::If(is_given, condition, yes), Type::Boolean, span);
        }
        let message = vec![(format!("`{}` must be {}, and is ", item.name.text, limits.span.one_line()), Some(value))];
        let (entity, origin) = (item.site.entity, item.origin.clone());
        self.model.checks.push(Check {
            condition,
            entity,
            severity: Severity::Error,
            message,
            span: span.clone(),
            origin,
        });
    }

    fn check(&mut self, Stated { what: check, site, origin }: &Stated<std::sync::Arc<ast::Check>>) {
        let (entity, scope) =
            (&site.entity, Scope { counts_every_row: check.span.source.in_library, ..Scope::at(site) });
        let condition = self.expect(&check.condition, &scope, &Type::Boolean, "what is checked");
        // A check may look at the rows below its rule's entity, one by one.
        let read = self.term(condition).entity;
        let rows = if self.model.entities.is_within(read, *entity) { read } else { *entity };
        let condition = self.within(condition, rows);
        let mut message = vec![];
        let (mut rest, mut offset) = (check.message.text.as_str(), check.message.span.start + 1);
        while let Some((text, (name, after))) =
            rest.split_once('{').and_then(|(text, tail)| Some((text, tail.split_once('}')?)))
        {
            let start = offset + text.len() + 1;
            let named = |from: usize, to: usize| Name::of(Span::new(&check.span.source, start + from, start + to));
            let dot = name.find('.');
            let path =
                Path { entity: dot.map(|dot| named(0, dot)), name: named(dot.map_or(0, |dot| dot + 1), name.len()) };
            let value = self.expression(&Expression { span: path.span(), form: ast::Form::Name(path) }, &scope);
            message.push((text.to_owned(), Some(self.within(value, rows))));
            (rest, offset) = (after, start + name.len() + 1);
        }
        message.push((rest.to_owned(), None));
        let (severity, span) = (check.severity, check.condition.span.clone());
        self.model.checks.push(Check { condition, entity: rows, severity, message, span, origin: origin.clone() });
    }

    fn output(&mut self, Stated { what: path, site, .. }: &Stated<Path>) {
        let term = self.name(path, &Scope::at(site)).and_then(|term| self.amount(term, "outputs").map(|_| term));
        let term = self.or_unknown(term, &path.span());
        match self.term(term).form {
            Form::Reference(id, _) if !self.model.outputs.contains(&id) => self.model.outputs.push(id),
            _ => {}
        }
    }

    fn probe(&mut self, Probe { entity, subject, expected }: &Probe) {
        let entity = entity.as_ref().and_then(|entity| self.model.entities.find(&entity.text));
        let entity = entity.unwrap_or(self.composition.subject);
        let scope = Scope { in_test: true, owner: ROOT, ..Scope::of(entity) };
        let values =
            if let ast::Form::List(values) = &expected.form { &values[..] } else { std::slice::from_ref(expected) };
        let indexed = if let ast::Form::Name(path) = &subject.form { self.indexed(path, &scope) } else { None };
        // A list stands for the indices 1, 2, 3... of an indexed value, and for the steps of any other.
        let subjects: Vec<TermId> = match (&subject.form, indexed) {
            (ast::Form::Name(path), Some(_)) => (1..=values.len())
                .map(|position| {
                    let form = ast::Form::Quantity(ast::Quantity { value: position as f64, ..Default::default() });
                    let index = Expression { form, span: subject.span.clone() };
                    self.expression(
                        &Expression { form: ast::Form::Index(path.clone(), vec![index]), span: subject.span.clone() },
                        &scope,
                    )
                })
                .collect(),
            _ => vec![self.expression(subject, &scope)],
        };
        let (wanted, name) = (self.type_at(subjects[0]), subject.span.one_line());
        let values = values.iter().map(|value| self.setting(value, &scope, &wanted, &name)).collect();
        self.model.probes.push((subjects, values));
    }
}
