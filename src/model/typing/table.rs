//! Tables, script functions, and the fields that data files must supply.

use super::checker::{Checker, Local, Scope};
use crate::model::item::Item;
use crate::model::term::{Form, TermId};
use crate::model::unit::Type;
use crate::model::{CURVE_TABLES, Field, ROOT, Script, Table, TableKey};
use crate::syntax::ast::{self, Expression, Limits, Matching, Name};
use crate::syntax::diagnostic::{counted, error};
use crate::syntax::source::Span;

impl Checker<'_> {
    pub(super) fn lookup(&mut self, item: &Item, table: &ast::Table, keys: &[Local]) -> TermId {
        let value_type = self.unit(&table.unit);
        if item.is_overridden()
            || self.recipe.is_partial && table.rows.is_empty() && !CURVE_TABLES.contains(&item.name.text.as_str())
        {
            return self.push(Form::Missing(item.name.text.clone()), value_type, &table.span);
        }
        // Instances share the file of the table's own name, unless one has a file under its full name.
        let is_own = !table.rows.is_empty()
            || table.otherwise.is_some() && !self.recipe.data_names.contains(&table.name.text)
            || self.recipe.data_names.contains(&item.name.text);
        let name = if is_own { &item.name } else { &table.name };
        let id = self.register(&table.span, &name.text, |checker| {
            let table = checker.table(table, name, &Scope::at(&item.site), value_type.clone());
            checker.model.tables.push(table);
            checker.model.tables.len() - 1
        });
        let keys = self.values(keys);
        self.push(Form::Lookup(id, keys), value_type, &table.span)
    }

    fn register(&mut self, span: &Span, name: &str, add: impl FnOnce(&mut Self) -> usize) -> usize {
        let key = (span.source.name.clone(), span.start, name.to_owned());
        if let Some(known) = self.registered.get(&key) {
            return *known;
        }
        // These faults belong to the declaration, whichever use met it first.
        let outer = std::mem::take(&mut self.faults);
        let id = add(self);
        self.report();
        self.faults = outer;
        *self.registered.entry(key).or_insert(id)
    }

    fn values(&mut self, arguments: &[Local]) -> Vec<TermId> {
        let value = |argument: &Local| match argument {
            Local::Value(term) => *term,
            Local::Indexed(item, _) => {
                let fault =
                    error(format!("`{}` cannot be passed whole to a script", item.name.text)).at(&item.name.span);
                self.or_unknown(Err(fault.hint("pass one of its values")), &item.span)
            }
        };
        arguments.iter().map(value).collect()
    }

    fn table(&mut self, table: &ast::Table, name: &Name, scope: &Scope, value_type: Type) -> Table {
        let mut keys = vec![];
        for key in &table.keys {
            let key_type = self.unit(&key.unit);
            let is_ordered = key_type.is_numeric() || key_type == Type::Date;
            if (key.matching != Matching::Exact || key.extended) && !is_ordered
                || key.matching == Matching::Interpolated && !value_type.is_numeric()
            {
                let fault =
                    error(format!("the key `{}` can only be matched exactly", key.name.text)).at(&key.name.span);
                self.faults.push(
                    fault.hint("bands need a key that is a quantity or a date; interpolation also needs such values"),
                );
            }
            keys.push(TableKey {
                field: self.field(&key.name, key_type, None),
                first: key.first,
                matching: key.matching,
                extended: key.extended,
            });
        }
        let cell = |checker: &mut Self, cell: &Expression, field: &Field| {
            let term = checker.setting(cell, scope, &field.value_type, &field.name);
            checker.within(term, ROOT)
        };
        let value = self.field(name, value_type, table.limits.as_ref());
        let mut rows = vec![];
        for (row_keys, row_value) in &table.rows {
            if row_keys.len() != keys.len() {
                let fault = error(format!("each row of `{}` has {}", value.name, counted(keys.len(), "key")))
                    .at(&row_keys[0].span);
                self.faults.push(fault.hint("write a row as `key: value`, or as `(key, key): value`"));
            }
            let row_keys = row_keys.iter().zip(&keys).map(|(written, key)| cell(self, written, &key.field)).collect();
            rows.push((row_keys, cell(self, row_value, &value)));
        }
        Table { otherwise: table.otherwise.as_ref().map(|otherwise| cell(self, otherwise, &value)), value, keys, rows }
    }

    pub(super) fn field(&mut self, name: &Name, value_type: Type, limits: Option<&Limits>) -> Field {
        let mut bound = |written: Option<&Expression>, open: f64| {
            let term = written.map(|written| self.setting(written, &Scope::of(ROOT), &value_type, &name.text));
            match term.map(|term| &self.term(term).form) {
                Some(Form::Constant(value)) => *value,
                Some(Form::Binary(..)) => {
                    let fault = error(format!("write the limits of `{}` in {value_type}", name.text)).at(&name.span);
                    self.faults.push(fault.hint("a limit without a unit takes that of the value"));
                    open
                }
                _ => open,
            }
        };
        let low = bound(limits.and_then(|limits| limits.low.as_ref()), f64::NEG_INFINITY);
        let high = bound(limits.and_then(|limits| limits.high.as_ref()), f64::INFINITY);
        Field {
            name: name.text.clone(),
            value_type,
            low,
            high,
            may_be_blank: false,
            is_derived: false,
            span: name.span.clone(),
        }
    }

    pub(super) fn script(&mut self, function: &ast::Function, file: &Name, arguments: &[Local]) -> TermId {
        let units: Option<Vec<_>> = function.parameters.iter().map(|(_, unit)| unit.as_ref()).collect();
        let (Some(units), Some(unit)) = (units, &function.unit) else {
            let fault =
                error("a script function states the unit of each argument and of its value").at(&function.name.span);
            let fault = fault.hint("write `function tariff(age: years): per year from \"tariff.rhai\"`");
            return self.or_unknown(Err(fault), &function.span);
        };
        let value_type = self.unit(unit);
        let id = self.register(&function.span, &function.name.text, |checker| {
            let parameters = units.into_iter().map(|unit| checker.unit(unit)).collect();
            let value_type = value_type.clone();
            checker.model.scripts.push(Script {
                name: function.name.clone(),
                file: file.clone(),
                parameters,
                value_type,
            });
            checker.model.scripts.len() - 1
        });
        let arguments = self.values(arguments);
        self.push(Form::Script(id, arguments), value_type, &function.span)
    }
}
