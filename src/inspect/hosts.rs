//! Finds a product in which to check a rule or an amendment that means nothing alone.

use super::trial::{alone, build};
use crate::model::{Library, Model, Recipe};
use crate::product::{Files, Options, Product, built_in_products};
use crate::projection::Composed;
use crate::syntax::ast::{self, Block, Member, Name};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome};
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::Arc;

// Each trial builds a model, and an editor checks at each keystroke.
const MOST_HOSTS: usize = 3;
const MOST_USERS: usize = 4;
const MOST_PROVIDERS: usize = 6;
const MOST_ADDITIONS: usize = 6;

#[derive(Clone)]
pub enum Part {
    Rule(Arc<Block>),
    Amendment(Arc<Block>),
}

pub struct Hosts<'a> {
    library: &'a Library,
    beside: Option<&'a Recipe>,
    files: &'a Arc<Files>,
    loaded: OnceCell<Vec<Host>>,
}

struct Host {
    /// The name of a built-in product.
    name: Option<String>,
    library: Library,
    recipe: Recipe,
    /// Its rules and amendments, and all that they define.
    names: HashSet<String>,
}

/// A trial that failed.
struct Misfit<'a> {
    host: &'a Host,
    recipe: Recipe,
    faults: Faults,
}

impl<'a> Hosts<'a> {
    pub fn new(library: &'a Library, beside: Option<&'a Recipe>, files: &'a Arc<Files>) -> Hosts<'a> {
        Hosts { library, beside, files, loaded: OnceCell::new() }
    }

    /// The first model in which the part is sound, or else its faults where it fits best.
    pub fn check(&self, part: &Part) -> Outcome<Model> {
        let carriers = Vec::from_iter([part.clone()].into_iter().chain(part.users(self.library)));
        let mut misfits = vec![];
        for host in self.likeliest(&carriers) {
            let mut tried = vec![];
            for carrier in &carriers {
                match host.attempt(carrier.added_to(&host.recipe)) {
                    Ok(model) => return Ok(model),
                    Err(misfit) => tried.push(*misfit),
                }
            }
            match tried.into_iter().min_by_key(Misfit::distance).map(Misfit::completed) {
                Some(Ok(model)) => return Ok(model),
                Some(Err(misfit)) => misfits.push(*misfit),
                None => {}
            }
        }
        let Some(Misfit { host, faults, .. }) = misfits.into_iter().min_by_key(Misfit::distance) else {
            return build(self.library, &part.added_to(&alone(vec![])));
        };
        Err(match &host.name {
            Some(name) => faults.noting(&format!("checked within the built-in product `{name}`")),
            None => faults,
        })
    }

    /// Whether some fault is about a name that is like none in the library, or is no fault of the amendment itself.
    pub fn is_for_another_product(&self, faults: &Faults) -> bool {
        let is_foreign = |fault: &Diagnostic| {
            let is_elsewhere = fault.labels.iter().all(|(span, _)| span.source.name.starts_with("builtin:"));
            is_elsewhere || is_unknown_name(fault) && !has_suggestion(fault)
        };
        faults.0.iter().any(is_foreign)
    }

    /// The hosts that have the part already, or else the most of the names that it reads; then no product at all.
    fn likeliest(&self, carriers: &[Part]) -> Vec<&Host> {
        let Some((bare, products)) = self.loaded.get_or_init(|| self.load()).split_last() else { return vec![] };
        let text = carriers[0].block().span.one_line();
        let read: HashSet<&str> = words(&text).collect();
        let mut hosts = Vec::from_iter(products);
        hosts.sort_by_cached_key(|host| {
            let has_it = host.names.contains(&carriers[0].block().name.text);
            let known = read.iter().filter(|word| host.names.contains(**word)).count();
            let is_near = |word: &&&str| host.names.iter().any(|name| strsim::osa_distance(name, word) <= 2);
            Reverse((has_it, known + read.iter().filter(|word| word.len() > 5).filter(is_near).count()))
        });
        hosts.truncate(MOST_HOSTS);
        hosts.push(bare);
        hosts
    }

    fn load(&self) -> Vec<Host> {
        let built_in = |name: String| {
            let product = Product::load(&format!("builtin:products/{name}"), self.files.clone()).ok()?;
            let mut library = self.library.clone();
            for (_, file) in &product.rule_files {
                _ = library.add(file);
            }
            Some(Host::new(Some(name), library, Composed::new(&product, &Options::default()).ok()?.recipe))
        };
        let mut hosts: Vec<Host> = match self.beside {
            Some(recipe) => vec![Host::new(None, self.library.clone(), recipe.clone())],
            None => built_in_products().into_iter().filter_map(built_in).collect(),
        };
        hosts.push(Host::new(None, self.library.clone(), alone(vec![])));
        hosts
    }
}

impl Host {
    fn new(name: Option<String>, library: Library, recipe: Recipe) -> Host {
        let mut names = HashSet::new();
        let mut seen = HashSet::new();
        let mut waiting: Vec<&Name> = recipe.rules.iter().chain(&recipe.product_amendments).collect();
        while let Some(name) = waiting.pop() {
            if seen.insert(name.text.clone()) {
                for block in [library.rules.get(name), library.amendments.get(name)].into_iter().flatten() {
                    names.extend(defined(block).map(str::to_owned));
                    waiting.extend(block.used());
                }
            }
        }
        names.extend(seen);
        Host { name, library, recipe, names }
    }

    fn attempt(&self, recipe: Recipe) -> Result<Model, Box<Misfit<'_>>> {
        build(&self.library, &recipe).map_err(|faults| Box::new(Misfit { host: self, recipe, faults }))
    }
}

impl<'a> Misfit<'a> {
    /// A name that is nearly right counts for less than one that is unknown, and more than a fault past the names.
    fn distance(&self) -> usize {
        let weight = |fault: &Diagnostic| match is_unknown_name(fault) {
            true if has_suggestion(fault) => 3,
            true => 4,
            false => 2,
        };
        self.faults.0.iter().map(weight).sum()
    }

    /// Adds the rules and amendments that define the missing names, for as long as that helps.
    fn completed(mut self) -> Result<Model, Box<Misfit<'a>>> {
        for _ in 0..MOST_ADDITIONS {
            let missing = self.missing();
            let provides = |part: &Part| defined(part.block()).filter(|name| missing.contains(*name)).count();
            let mut providers: Vec<Part> = Part::all(&self.host.library).filter(|part| provides(part) > 0).collect();
            providers.sort_by_key(|part| Reverse(provides(part)));
            let mut tried = vec![];
            providers.truncate(MOST_PROVIDERS);
            // A provider may itself be a piece of a larger rule.
            let users = providers.iter().take(2).flat_map(|provider| provider.users(&self.host.library));
            for provider in providers.iter().cloned().chain(users) {
                match self.host.attempt(provider.added_to(&self.recipe)) {
                    Ok(model) => return Ok(model),
                    Err(misfit) => tried.push(*misfit),
                }
            }
            let helps = |other: &Misfit| other.distance() <= self.distance() && other.missing() != missing;
            let Some(nearer) = tried.into_iter().filter(helps).min_by_key(Misfit::distance) else { break };
            self = nearer;
        }
        Err(Box::new(self))
    }

    fn missing(&self) -> HashSet<String> {
        let places =
            self.faults.0.iter().filter(|fault| is_unknown_name(fault)).filter_map(|fault| fault.labels.first());
        places.filter_map(|(span, _)| words(span.text()).last()).map(str::to_owned).collect()
    }
}

impl Part {
    fn all(library: &Library) -> impl Iterator<Item = Part> {
        library.rules.all().cloned().map(Part::Rule).chain(library.amendments.all().cloned().map(Part::Amendment))
    }

    fn block(&self) -> &Block {
        let (Part::Rule(block) | Part::Amendment(block)) = self;
        block
    }

    /// The rules and amendments that bring this one in, the nearest first.
    pub fn users(&self, library: &Library) -> Vec<Part> {
        let mut found = vec![self.clone()];
        for next in 0..MOST_USERS {
            let Some(name) = found.get(next).map(|part| part.block().name.clone()) else { break };
            for part in Part::all(library) {
                let is_new = found.iter().all(|known| known.block().span != part.block().span);
                let sees_it = name.span.source.in_library || !part.block().span.source.in_library;
                if is_new && sees_it && part.block().used().any(|used| used.text == name.text) {
                    found.push(part);
                }
            }
        }
        found.into_iter().skip(1).take(MOST_USERS).collect()
    }

    fn added_to(&self, recipe: &Recipe) -> Recipe {
        let mut recipe = recipe.clone();
        match self {
            Part::Rule(rule) => recipe.rules.push(rule.name.clone()),
            Part::Amendment(amendment) => recipe.amendments.push(amendment.name.clone()),
        }
        recipe
    }
}

fn defined(block: &Block) -> impl Iterator<Item = &str> {
    fn name(member: &Member) -> Option<&ast::Name> {
        match member {
            Member::Input(input) => Some(&input.path.name),
            Member::Formula(formula) => Some(&formula.path.name),
            Member::Table(table) => Some(&table.name),
            Member::Function(function) => Some(&function.name),
            Member::Series(name, _) | Member::Result(name, ..) => Some(name),
            _ => None,
        }
    }
    block.members.iter().filter_map(name).map(|name| name.text.as_str())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_').filter(|word| !word.is_empty())
}

fn is_unknown_name(fault: &Diagnostic) -> bool {
    let phrases = ["is not defined", "which nothing defines", "the product has no", "there is no"];
    phrases.iter().any(|phrase| fault.message.contains(phrase))
}

fn has_suggestion(fault: &Diagnostic) -> bool {
    fault.hints.iter().any(|hint| hint.starts_with("did you mean"))
}
