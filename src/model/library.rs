//! Every rule, amendment, entity, enumeration, function and table that a product can draw on.

use crate::syntax::ast::{Block, Entity, Enumeration, File, Function, Name, Table};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use crate::syntax::parse_file;
use crate::syntax::source::Source;
use indexmap::IndexMap;
use std::sync::{Arc, LazyLock};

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
    own: IndexMap<String, Entry<T>>,
    built_in: IndexMap<String, Entry<T>>,
}

/// The declarations of one built-in file, which is parsed when one of them is first needed.
type Deferred = Arc<LazyLock<Library, Box<dyn FnOnce() -> Library + Send>>>;

enum Entry<T> {
    Parsed(Name, Arc<T>),
    Deferred(Deferred, fn(&Library) -> &Shelf<T>, String),
}

impl<T> Entry<T> {
    fn read(&self) -> Option<(&Name, &Arc<T>)> {
        match self {
            Entry::Parsed(name, declaration) => Some((name, declaration)),
            Entry::Deferred(file, shelf, name) => shelf(file).built_in.get(name)?.read(),
        }
    }

    fn declaration(&self) -> Option<&Arc<T>> {
        self.read().map(|(_, declaration)| declaration)
    }
}

impl<T> Clone for Entry<T> {
    fn clone(&self) -> Self {
        match self {
            Entry::Parsed(name, declaration) => Entry::Parsed(name.clone(), declaration.clone()),
            Entry::Deferred(file, shelf, name) => Entry::Deferred(file.clone(), *shelf, name.clone()),
        }
    }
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

    /// Adds a built-in file that is known to be sound and formatted, so that each declaration starts a line.
    pub fn defer(&mut self, source: Arc<Source>) {
        let text = source.clone();
        let file: Deferred = Arc::new(LazyLock::new(Box::new(move || {
            let mut library = Library::default();
            _ = parse_file(&source).map(|file| library.add(&file));
            library
        })));
        for (keyword, rest) in text.text.lines().filter_map(|line| line.split_once(' ')) {
            let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            match keyword {
                "rule" => self.rules.defer(name, &file, |library| &library.rules),
                "amendment" => self.amendments.defer(name, &file, |library| &library.amendments),
                "entity" => self.entities.defer(name, &file, |library| &library.entities),
                "enum" => self.enumerations.defer(name, &file, |library| &library.enumerations),
                "function" => self.functions.defer(name, &file, |library| &library.functions),
                "table" => self.tables.defer(name, &file, |library| &library.tables),
                _ => {}
            }
        }
    }
}

impl<T> Shelf<T> {
    fn defer(&mut self, name: &str, file: &Deferred, shelf: fn(&Library) -> &Shelf<T>) {
        self.built_in.insert(name.into(), Entry::Deferred(file.clone(), shelf, name.into()));
    }

    fn add(&mut self, kind: &str, declarations: &[Arc<T>], name: impl Fn(&T) -> &Name, faults: &mut Faults) {
        for declaration in declarations {
            let name = name(declaration);
            let map = if name.span.source.in_library { &mut self.built_in } else { &mut self.own };
            match map.get(&name.text).and_then(Entry::read) {
                Some((first, _)) => faults.push(defined_twice(&format!("the {kind} `{}`", name.text), first, name)),
                None => drop(map.insert(name.text.clone(), Entry::Parsed(name.clone(), declaration.clone()))),
            }
        }
    }

    /// What a name means in the place where it is written.
    pub fn get(&self, name: &Name) -> Option<&Arc<T>> {
        if name.span.source.in_library { self.built_in.get(&name.text)?.declaration() } else { self.named(&name.text) }
    }

    pub fn named(&self, name: &str) -> Option<&Arc<T>> {
        self.own.get(name).or_else(|| self.built_in.get(name))?.declaration()
    }

    pub fn own(&self) -> impl Iterator<Item = &Arc<T>> {
        self.own.values().filter_map(Entry::declaration)
    }

    /// Everything that a user can name, the user's own first.
    pub fn all(&self) -> impl Iterator<Item = &Arc<T>> {
        let visible = self.built_in.iter().filter(|(name, _)| !self.own.contains_key(*name));
        self.own().chain(visible.filter_map(|(_, entry)| entry.declaration()))
    }

    /// Everything, hidden or not.
    pub fn every(&self) -> impl Iterator<Item = &Arc<T>> {
        self.own().chain(self.built_in.values().filter_map(Entry::declaration))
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
