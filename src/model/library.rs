//! Every rule, amendment, entity, enumeration, function and table that a product can draw on.

use crate::syntax::ast::{Block, Entity, Enumeration, File, Function, Name, Table};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use indexmap::IndexMap;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Library {
    pub rules: Shelf<Block>,
    pub amendments: Shelf<Block>,
    pub entities: Shelf<Entity>,
    pub enumerations: Shelf<Enumeration>,
    pub functions: Shelf<Function>,
    pub tables: Shelf<Table>,
}

/// The declarations of one kind. A user's declaration hides a built-in namesake, but from the user's own files only,
/// so that a name added to the built-in library never changes the meaning of a user's files, or the reverse.
pub struct Shelf<T> {
    own: IndexMap<String, (Name, Arc<T>)>,
    built_in: IndexMap<String, (Name, Arc<T>)>,
}

impl Library {
    pub fn add(&mut self, file: &File) -> Outcome<()> {
        let mut faults = Faults::default();
        self.rules.add("rule", &file.rules, |rule| &rule.name, &mut faults);
        self.amendments.add("amendment", &file.amendments, |amendment| &amendment.name, &mut faults);
        self.entities.add("entity", &file.entities, |entity| &entity.block.name, &mut faults);
        self.enumerations.add("enumeration", &file.enumerations, |enumeration| &enumeration.name, &mut faults);
        self.functions.add("function", &file.functions, |function| &function.name, &mut faults);
        self.tables.add("table", &file.tables, |table| &table.name, &mut faults);
        faults.or(())
    }
}

impl<T> Shelf<T> {
    fn add(&mut self, kind: &str, declarations: &[Arc<T>], name: impl Fn(&T) -> &Name, faults: &mut Faults) {
        for declaration in declarations {
            let name = name(declaration);
            let map = if name.span.source.in_library { &mut self.built_in } else { &mut self.own };
            match map.get(&name.text) {
                Some((first, _)) => faults.push(defined_twice(&format!("the {kind} `{}`", name.text), first, name)),
                None => drop(map.insert(name.text.clone(), (name.clone(), declaration.clone()))),
            }
        }
    }

    /// What a name means in the place where it is written.
    pub fn get(&self, name: &Name) -> Option<&Arc<T>> {
        if name.span.source.in_library {
            self.built_in.get(&name.text).map(|(_, declaration)| declaration)
        } else {
            self.named(&name.text)
        }
    }

    pub fn named(&self, name: &str) -> Option<&Arc<T>> {
        self.own.get(name).or_else(|| self.built_in.get(name)).map(|(_, declaration)| declaration)
    }

    pub fn own(&self) -> impl Iterator<Item = &Arc<T>> {
        self.own.values().map(|(_, declaration)| declaration)
    }

    /// Everything that a user can name, the user's own first.
    pub fn all(&self) -> impl Iterator<Item = &Arc<T>> {
        let visible = self.built_in.iter().filter(|(name, _)| !self.own.contains_key(*name));
        self.own().chain(visible.map(|(_, (_, declaration))| declaration))
    }

    /// Everything, hidden or not.
    pub fn every(&self) -> impl Iterator<Item = &Arc<T>> {
        self.own().chain(self.built_in.values().map(|(_, declaration)| declaration))
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.own.keys().chain(self.built_in.keys())
    }
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Shelf { own: IndexMap::new(), built_in: IndexMap::new() }
    }
}

impl<T> Clone for Shelf<T> {
    fn clone(&self) -> Self {
        Shelf { own: self.own.clone(), built_in: self.built_in.clone() }
    }
}

pub(super) fn defined_twice(what: &str, first: &Name, second: &Name) -> Diagnostic {
    error(format!("{what} is defined twice"))
        .label(&second.span, "defined again here")
        .label(&first.span, "first defined here")
        .hint("rename or remove one; to change a definition, write an amendment that says `replace`")
}
