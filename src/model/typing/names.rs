//! What a name, a unit name or an index range stands for.

use super::checker::{Checker, Local, Scope, Typed};
use crate::model::item::{Declared, Item};
use crate::model::site::Site;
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
        let results = &self.composition.results;
        let result =
            results.get(&scope.site.qualified(&path.to_string())).or_else(|| results.get(&path.to_string())).copied();
        let own = self.find(path, scope, |kind| kind != Kind::Function).filter(|id| !self.is_library_value(path, *id));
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
            let cohort = self.composition.cohorts.get(&id).zip(scope.cohort);
            let (id, indices) = cohort.map_or((id, vec![]), |(cohorts, index)| (cohorts.by_duration, vec![index]));
            let value_type = self.type_of(id);
            return Ok(self.push(Form::Reference(id, indices), value_type, &span));
        }
        match name.as_str() {
            _ if path.entity.is_some() => {
                self.qualified_value(path).unwrap_or_else(|| Err(self.unknown_name(path, scope)))
            }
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

    /// A test may also name the only item of that name, whatever its entity.
    pub(super) fn find(&self, path: &Path, scope: &Scope, wanted: impl Fn(Kind) -> bool) -> Option<usize> {
        let composition = self.composition;
        composition.find(path, &scope.site, &wanted).or_else(|| {
            let entities = composition.entities.ids().filter(|_| scope.in_test);
            let named = entities.filter_map(|entity| composition.named(entity, &path.to_string(), &path.name));
            let mut anywhere = named.filter(|id| wanted(composition.items[*id].kind()));
            anywhere.next().filter(|_| anywhere.next().is_none())
        })
    }

    /// `sex.female`.
    fn qualified_value(&mut self, path: &Path) -> Option<Typed> {
        let enumeration = self.library.enumerations.get(path.entity.as_ref()?)?;
        let values = || enumeration.values.iter().map(|value| &value.text);
        if !values().any(|value| *value == path.name.text) {
            let fault =
                error(format!("`{}` has no value `{}`", enumeration.name.text, path.name.text)).at(&path.name.span);
            return Some(Err(fault.hint(format!("write {}", listed(values(), "or")))));
        }
        let symbol = self.symbol(&path.name.text);
        Some(Ok(self.constant(symbol, choice(enumeration), &path.span())))
    }

    /// Whether the library wrote a value of one of its enumerations, where a user has an item of that name.
    fn is_library_value(&self, path: &Path, item: usize) -> bool {
        let lists = |known: &&Arc<Enumeration>| known.values.iter().any(|value| value.text == path.name.text);
        path.entity.is_none()
            && path.name.span.source.in_library
            && !self.composition.items[item].is_built_in()
            && !self.composition.needs.iter().any(|need| need.what.0.name.text == path.name.text)
            && self.enumerations().filter(lists).any(|known| known.span.source.in_library)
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
        if let (Some(entity), (None, whole)) = (&path.entity, composition.split(path, &scope.site)) {
            let prefix = format!("{}.", entity.text);
            let inner =
                || composition.items.iter().map(|item| &item.name.text).filter(|name| name.starts_with(&prefix));
            if let Some(id) = entities.ids().find_map(|entity| composition.named(entity, &whole, &path.name)) {
                let (full, fault) = (composition.full_name(id), error(format!("`{path}` is not defined here")));
                return fault
                    .at(&path.span())
                    .hint(format!("there is `{full}`; a parent combines its rows: `sum({full})`"));
            } else if inner().next().is_some() {
                let fault = error(format!("`{}` has no `{name}`", entity.text)).at(&path.name.span);
                return fault.suggest(&whole, inner()).or_hint(format!("it has {}", listed(inner(), "and")));
            }
            let instances = composition.instances.iter().map(|(name, _)| &name.text);
            return error(format!("the product has no entity named `{}`", entity.text))
                .at(&entity.span)
                .suggest(&entity.text, entities.0.iter().map(|entity| &entity.name).chain(instances))
                .or_hint("an entity joins a product with the first rule that is written for it");
        }
        let fault = error(format!("`{path}` is not defined")).at(&path.span());
        let namesakes = entities.ids().filter_map(|entity| composition.names.get(&(entity, name.clone())));
        let namesakes: Vec<String> = namesakes.map(|item| composition.full_name(*item)).collect();
        if name == "original" {
            return fault.hint("`original` stands for the value before the change, in `adjust` only");
        } else if self.library.functions.get(&path.name).is_some() || self.find(path, scope, |_| true).is_some() {
            return fault.hint(format!("it is a function: write `{name}(...)`"));
        } else if let own @ [_, ..] = &composition.in_instances(None, name)[..] {
            return fault
                .hint(format!("say whose: {}", listed(own.iter().map(|id| &composition.items[*id].name.text), "or")));
        } else if composition.cohorts.values().any(|cohorts| cohorts.duration == *name) {
            return fault.hint(format!("it stands in the rate of a move, or in `sum(state where {name} >= 3 months)`"));
        } else if let Some(first) = namesakes.first() {
            let names = listed(&namesakes, "and");
            return fault.hint(format!(
                "there is {names}; a parent combines its rows: `sum({first})`, or `average({first}, weight)`"
            ));
        } else if composition.results.contains_key(name) {
            return fault.hint("it is a result, which only other results can read, outside their `mean(...)`");
        }
        let entity = path.entity.as_ref().and_then(|entity| entities.find(&entity.text)).unwrap_or(scope.site.entity);
        let visible =
            composition.items.iter().filter(|item| scope.in_test || entities.is_within(entity, item.site.entity));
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
    Item::new(
        name,
        Site::of(ROOT),
        declared,
        span,
        Origin { name: name.text.clone(), citation: None, span: span.clone() },
    )
}

fn needs_arguments(item: &Item, span: &Span) -> Diagnostic {
    let (name, variables) = (&item.name.text, item.variables().into_iter().map(|name| name.text).collect::<Vec<_>>());
    error(format!("`{name}` has one value for each {}", listed(&variables, "and")))
        .at(span)
        .hint(format!("say which: `{name}[{}]`", variables.join(", ")))
}
