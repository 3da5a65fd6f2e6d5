//! Every rule, amendment, entity, enumeration, function and table that a product can draw on.

use crate::syntax::ast::{Block, Entity, Enumeration, File, Function, Name, Table};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use crate::syntax::parse_declarations;
use crate::syntax::source::{Source, Span};
use indexmap::IndexMap;
use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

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

/// A built-in declaration is parsed when it is first needed.
enum Entry<T> {
    Parsed(Arc<T>),
    Deferred(Span, fn(File) -> Vec<Arc<T>>, Arc<OnceLock<Option<Arc<T>>>>),
}

impl<T> Entry<T> {
    fn declaration(&self) -> Option<&Arc<T>> {
        match self {
            Entry::Parsed(declaration) => Some(declaration),
            Entry::Deferred(span, pick, parsed) => {
                parsed.get_or_init(|| pick(parse_declarations(span)?).pop()).as_ref()
            }
        }
    }
}

impl<T> Clone for Entry<T> {
    fn clone(&self) -> Self {
        match self {
            Entry::Parsed(declaration) => Entry::Parsed(declaration.clone()),
            Entry::Deferred(span, pick, parsed) => Entry::Deferred(span.clone(), *pick, parsed.clone()),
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

    /// Does some work that reads these rules and amendments in order, while another thread parses them from the last.
    pub fn reading_ahead<'a, T>(&'a self, mut names: Vec<&'a Name>, work: impl FnOnce() -> T) -> T {
        names.retain(|name| self.rules.is_unparsed(name) || self.amendments.is_unparsed(name));
        if names.is_empty() {
            return work();
        }
        let read_ahead = move || {
            let mut seen = HashSet::new();
            while let Some(name) = names.pop() {
                let block = self.amendments.get(name).or_else(|| self.rules.get(name));
                names.extend(block.filter(|_| seen.insert(&name.text)).into_iter().flat_map(|block| block.used()));
            }
        };
        std::thread::scope(|scope| {
            // Without a thread, the work parses what it needs.
            _ = std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, read_ahead);
            work()
        })
    }

    /// Adds a built-in file that is known to be sound and formatted, so that each declaration starts a line.
    pub fn defer(&mut self, source: &Arc<Source>) {
        let (mut start, mut end) = (source.text.len(), source.text.len());
        let mut declarations = vec![];
        for line in source.text.split_inclusive('\n').rev() {
            start -= line.len();
            if let Some(words) = line.split_once(' ').filter(|_| line.starts_with(char::is_alphabetic)) {
                declarations.push((words, Span::new(source, start, std::mem::replace(&mut end, start))));
            }
        }
        for ((keyword, rest), span) in declarations.into_iter().rev() {
            let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            match keyword {
                "rule" => self.rules.defer(name, span, |file| file.rules),
                "amendment" => self.amendments.defer(name, span, |file| file.amendments),
                "entity" => self.entities.defer(name, span, |file| file.entities),
                "enum" => self.enumerations.defer(name, span, |file| file.enumerations),
                "function" => self.functions.defer(name, span, |file| file.functions),
                "table" => self.tables.defer(name, span, |file| file.tables),
                _ => {}
            }
        }
    }
}

impl<T> Shelf<T> {
    fn defer(&mut self, name: &str, span: Span, pick: fn(File) -> Vec<Arc<T>>) {
        self.built_in.insert(name.into(), Entry::Deferred(span, pick, Arc::default()));
    }

    fn is_unparsed(&self, name: &Name) -> bool {
        matches!(self.built_in.get(&name.text), Some(Entry::Deferred(.., parsed)) if parsed.get().is_none())
    }

    fn add(&mut self, kind: &str, declarations: &[Arc<T>], name_of: impl Fn(&T) -> &Name, faults: &mut Faults) {
        for declaration in declarations {
            let name = name_of(declaration);
            let map = if name.span.source.in_library { &mut self.built_in } else { &mut self.own };
            match map.get(&name.text).and_then(Entry::declaration) {
                Some(first) => faults.push(defined_twice(&format!("the {kind} `{}`", name.text), name_of(first), name)),
                None => drop(map.insert(name.text.clone(), Entry::Parsed(declaration.clone()))),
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
