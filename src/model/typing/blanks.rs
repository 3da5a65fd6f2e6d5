//! Columns whose cells may be blank, and parameters that may have no value.

use super::checker::{Checker, Scope, Typed};
use crate::model::item::Declared;
use crate::model::term::{Form, TermId};
use crate::model::unit::Type;
use crate::model::{Kind, Model};
use crate::syntax::ast::{self, Expression, Verb};
use crate::syntax::diagnostic::error;
use crate::syntax::source::Span;

impl Checker<'_> {
    pub(super) fn is_given(&mut self, argument: &Expression, scope: &Scope, span: &Span) -> Typed {
        let read = self.expression(argument, scope);
        match self.optional_input(argument, scope) {
            Some(id) => Ok(self.given(id, 0, span)),
            None if self.type_at(read) == Type::Unknown => Ok(read),
            None => Err(error("`is_given` takes a column or a parameter that may be blank")
                .at(&argument.span)
                .hint("declare it as `column name: unit optional`")),
        }
    }

    fn optional_input(&self, expression: &Expression, scope: &Scope) -> Option<usize> {
        let ast::Form::Name(path) = &expression.form else { return None };
        let id = self.find(path, scope, Kind::is_value).filter(|_| self.local(path, scope).is_none())?;
        matches!(&self.composition.items[id].declared, Declared::Input(input) if input.may_be_blank()).then_some(id)
    }

    /// A value that is set is given, unless it only hands on another that may be blank.
    pub(super) fn given(&mut self, id: usize, depth: usize, span: &Span) -> TermId {
        const LONGEST_CHAIN: usize = 50;
        let item = &self.composition.items[id];
        self.type_of(id);
        let column = self.model.column_of(item.site.entity, &item.name);
        let mut given = self.push(column.map_or(Form::Constant(0.0), Form::IsGiven), Type::Boolean, span);
        self.model.terms[given].entity = item.site.entity;
        for layer in item.layers.iter().filter(|layer| layer.change.verb != Verb::Adjust && !layer.opening_only) {
            let scope = Scope::at(layer.outer.as_ref().unwrap_or(&item.site));
            let value = match self.optional_input(&layer.change.body.value, &scope).filter(|_| depth < LONGEST_CHAIN) {
                Some(other) => self.given(other, depth + 1, span),
                None => self.constant(1.0, Type::Boolean, span),
            };
            given = match layer.row {
                Some(row) => {
                    let is_row = self.is_row(item.site.entity, row, span);
                    self.push(Form::If(is_row, value, given), Type::Boolean, span)
                }
                None => value,
            };
        }
        given
    }
}

impl Model {
    pub(super) fn column_of(&self, entity: usize, name: &ast::Name) -> Option<usize> {
        self.columns
            .iter()
            .position(|own| own.entity == entity && own.field.span == name.span && own.field.name == name.text)
    }
}
