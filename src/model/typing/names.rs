//! What a name, a unit name or an index range stands for.

use super::{Checker, Local, Scope, Typed};
use crate::model::compose::{Declared, Item};
use crate::model::term::Form;
use crate::model::unit::{Choices, MONEY, MONTHS, NUMBER, Type, Unit, YEARS};
use crate::model::{Kind, Origin, ROOT};
use crate::syntax::ast::{Binding, Enumeration, Name, Path, UnitName};
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use crate::syntax::source::Span;
use std::rc::Rc;
use std::sync::Arc;

const UNIT_NAMES: [&str; 7] = ["money", "number", "years", "months", "date", "boolean", "text"];

impl Checker<'_> {
    pub(super) fn name(&mut self, path: &Path, scope: &Scope) -> Typed {
        let (name, span) = (&path.name.text, path.span());
        match self.local(path, scope) {
            Some(Local::Value(term)) => return Ok(term),
            Some(Local::Indexed(item, _)) => return Err(needs_arguments(&item, &span)),
            None => {}
        }
        let result = self.composition.results.get(name).copied().filter(|_| path.entity.is_none());
        let own = self.find(path, scope, |kind| kind != Kind::Function);
        let found = match (scope.in_result, scope.in_test) {
            (true, _) => result.or(own),
            // A test of the whole product means a result by a name that is both; `entity.name` gives the other.
            (_, true) if !self.recipe.is_partial => result.or(own),
            (_, true) => own.or(result),
            _ => own,
        };
        if let Some(id) = found {
            let item = &self.composition.items[id];
            if !item.variables().is_empty() {
                return Err(needs_arguments(item, &span));
            }
            self.model.uses.push((span.clone(), id));
            let value_type = self.type_of(id);
            return Ok(self.push(Form::Reference(id, vec![]), value_type, &span));
        }
        match name.as_str() {
            _ if path.entity.is_some() => Err(self.unknown_name(path, scope)),
            "step_number" => Ok(self.push(Form::StepNumber, Type::NUMBER, &span)),
            "last_step" => Ok(self.push(Form::LastStep, Type::NUMBER, &span)),
            _ if self.enumerations().any(|choices| choices.values.iter().any(|value| value.text == *name)) => {
                let symbol = self.symbol(name);
                Ok(self.constant(symbol, Type::Value(name.clone()), &span))
            }
            _ => Err(self.unknown_name(path, scope)),
        }
    }

    pub(super) fn local(&self, path: &Path, scope: &Scope) -> Option<Local> {
        let found = scope.locals.iter().rfind(|(name, _)| *name == path.name.text && path.entity.is_none());
        found.map(|(_, local)| local.clone())
    }

    /// Looks in the entity that is written, else in the scope's entity and then its ancestors.
    pub(super) fn find(&self, path: &Path, scope: &Scope, wanted: impl Fn(Kind) -> bool) -> Option<usize> {
        let (composition, entities) = (self.composition, &self.composition.entities);
        let named = |entity| composition.named(entity, &path.name).filter(|id| wanted(composition.items[*id].kind()));
        let of_prelude = composition.prelude(&path.name.text).filter(|id| wanted(composition.items[*id].kind()));
        let is_users = |id: &usize| !composition.items[*id].span.source.in_library;
        let found = match &path.entity {
            Some(entity) => named(entities.find(&entity.text)?),
            None => entities.lineage(scope.entity).find_map(named).or_else(|| {
                let mut anywhere = entities.ids().filter(|_| scope.in_test).filter_map(named);
                anywhere.next().filter(|_| anywhere.next().is_none())
            }),
        };
        // A user's column `date` is not the date that the library means.
        let is_captured =
            path.entity.is_none() && path.name.span.source.in_library && found.as_ref().is_some_and(is_users);
        if is_captured { of_prelude.or(found) } else { found }
    }

    /// The indexed value or table of this name.
    pub(super) fn indexed(&mut self, path: &Path, scope: &Scope) -> Option<Local> {
        if let Some(local) = self.local(path, scope) {
            return Some(local);
        }
        match self.find(path, scope, |kind| kind != Kind::Function) {
            Some(id) if !self.composition.items[id].variables().is_empty() => {
                self.model.uses.push((path.span(), id));
                Some(Local::Indexed(Rc::new(self.composition.items[id].clone()), Some(id)))
            }
            Some(_) => None,
            None => {
                let table = self.library.tables.get(&path.name).filter(|_| path.entity.is_none())?;
                Some(Local::Indexed(Rc::new(free_item(&table.name, Declared::Table(table.clone()), &table.span)), None))
            }
        }
    }

    /// The value of a name that the prelude defines.
    pub(super) fn prelude(&mut self, name: &str, span: &Span) -> Typed {
        let id = self.composition.prelude(name).ok_or_else(|| error(format!("`{name}` is not defined")).at(span))?;
        let value_type = self.type_of(id);
        Ok(self.push(Form::Reference(id, vec![]), value_type, span))
    }

    pub(super) fn unknown_name(&self, path: &Path, scope: &Scope) -> Diagnostic {
        let (composition, entities, name) = (self.composition, &self.composition.entities, &path.name.text);
        if let Some(entity) = path.entity.as_ref().filter(|entity| entities.find(&entity.text).is_none()) {
            return error(format!("the product has no entity named `{}`", entity.text))
                .at(&entity.span)
                .suggest(&entity.text, entities.0.iter().map(|entity| &entity.name))
                .or_hint("an entity joins a product with the first rule that is written for it");
        }
        let fault = error(format!("`{path}` is not defined")).at(&path.span());
        let namesakes = entities.ids().filter_map(|entity| composition.names.get(&(entity, name.clone())));
        let namesakes: Vec<String> = namesakes.map(|item| composition.full_name(*item)).collect();
        if name == "original" {
            return fault.hint("`original` stands for the value before the change, in `adjust` only");
        } else if self.library.functions.get(&path.name).is_some() || self.find(path, scope, |_| true).is_some() {
            return fault.hint(format!("it is a function: write `{name}(...)`"));
        } else if let Some(first) = namesakes.first() {
            let names = listed(&namesakes, "and");
            return fault.hint(format!(
                "there is {names}; a parent combines its rows: `sum({first})`, or `average({first}, weight)`"
            ));
        } else if composition.results.contains_key(name) {
            return fault.hint("it is a result, which only other results can read, outside their `mean(...)`");
        }
        let entity = path.entity.as_ref().and_then(|entity| entities.find(&entity.text)).unwrap_or(scope.entity);
        let visible = composition.items.iter().filter(|item| scope.in_test || entities.is_within(entity, item.entity));
        let known = visible.map(|item| &item.name.text).chain(scope.locals.iter().map(|(name, _)| name));
        let values = self.enumerations().flat_map(|choices| choices.values.iter().map(|value| &value.text));
        fault
            .suggest(name, known.chain(values).map(String::as_str).chain(["step_number", "last_step"]))
            .or_hint(format!("define it, or declare it with `param`, `column` or `needs {name}: ...`"))
    }

    pub(super) fn enumerations(&self) -> impl Iterator<Item = &Arc<Enumeration>> {
        self.library.enumerations.every()
    }

    pub(super) fn unit(&mut self, unit: &UnitName) -> Type {
        let base = match unit.base.as_ref().map(|base| (base, base.text.as_str())) {
            None | Some((_, "number")) => Ok(Type::Amount(NUMBER)),
            Some((_, "money")) => Ok(Type::Amount(MONEY)),
            Some((_, "years")) => Ok(Type::Amount(YEARS)),
            Some((_, "months")) => Ok(Type::Amount(MONTHS)),
            Some((_, "date")) => Ok(Type::Date),
            Some((_, "boolean")) => Ok(Type::Boolean),
            Some((_, "text")) => Ok(Type::Text),
            Some((name, text)) => self.library.enumerations.get(name).map(|found| choice(found)).ok_or_else(|| {
                error(format!("`{text}` is not a unit"))
                    .at(&name.span)
                    .suggest(text, self.library.enumerations.names().map(String::as_str).chain(UNIT_NAMES))
                    .or_hint(format!(
                        "write {}, `per year`, `money per month` or an enumeration",
                        UNIT_NAMES.map(|name| format!("`{name}`")).join(", ")
                    ))
            }),
        };
        let typed = base.and_then(|base| match (base, unit.per) {
            (base, None) => Ok(base),
            (Type::Amount(base), Some(period)) if base.time == 0 => Ok(Type::Amount(Unit::new(base.money, -1, period))),
            _ => Err(error(format!("`{}` is not a unit", unit.span.text()))
                .at(&unit.span)
                .hint("only `money` and `number` can be per year or per month")),
        });
        typed.unwrap_or_else(|fault| {
            self.faults.push(fault);
            Type::Unknown
        })
    }

    /// The type of the variable of `k in 1..n` or of `cover in cover_kind`.
    pub(super) fn index_type(&self, binding: &Binding) -> Result<Type, Diagnostic> {
        if binding.high.is_some() {
            return Ok(Type::NUMBER);
        }
        let found = binding.low.as_name().and_then(|name| self.library.enumerations.get(name));
        found.map(|enumeration| choice(enumeration)).ok_or_else(|| {
            error("expected a range or an enumeration")
                .at(&binding.low.span)
                .suggest(binding.low.span.text(), self.library.enumerations.names())
                .or_hint("write a range as `k in 1..10`; to sum over rows, write `sum(policy.reserve)`")
        })
    }
}

pub(super) fn choice(enumeration: &Enumeration) -> Type {
    let values = enumeration.values.iter().map(|value| value.text.clone()).collect();
    Type::Choice(Arc::new(Choices { name: enumeration.name.text.clone(), values }))
}

/// A function or table that stands outside any rule.
pub(super) fn free_item(name: &Name, declared: Declared, span: &Span) -> Item {
    Item::new(name, ROOT, declared, span, Origin { name: name.text.clone(), citation: None, span: span.clone() })
}

fn needs_arguments(item: &Item, span: &Span) -> Diagnostic {
    let (name, variables) = (&item.name.text, item.variables().into_iter().map(|name| name.text).collect::<Vec<_>>());
    error(format!("`{name}` has one value for each {}", listed(&variables, "and")))
        .at(span)
        .hint(format!("say which: `{name}[{}]`", variables.join(", ")))
}
