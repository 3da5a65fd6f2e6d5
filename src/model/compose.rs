//! Gathers what the chosen rules declare into one list of named [`Item`]s.

use super::borrowing::Borrowed;
use super::item::{Cohorts, Declared, Item};
use super::library::{Library, defined_twice};
use super::site::{Instance, Site};
use super::{Entities, Entity, EntityId, Kind, Origin, ROOT};
use crate::syntax::ast::{self, Block, Change, Expression, Member, Name, Path, UnitName};
use crate::syntax::diagnostic::{Diagnostic, Faults, error, warning};
use crate::syntax::source::Span;
use crate::syntax::with_stack;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The rule that every product starts with: the clock and the economy.
pub(super) const PRELUDE: &str = "projection";
const DEEPEST_INSTANCE: usize = 8;
const MOST_USES: usize = 20_000;

/// Something that a rule says, with the place where the rule is computed.
pub(super) struct Stated<T> {
    pub what: T,
    pub site: Site,
    pub origin: Origin,
}

/// A value that a rule gives to one of its instances.
pub(super) struct Bound {
    pub change: Arc<Change>,
    pub rule: Name,
    pub instance: Site,
    pub outer: Site,
}

#[derive(Default)]
pub(super) struct Composition {
    pub entities: Entities,
    pub items: Vec<Item>,
    pub names: FxHashMap<(EntityId, String), usize>,
    /// The built-in items whose names a user has taken. Built-in text still reads them.
    pub hidden: FxHashMap<(EntityId, String), usize>,
    pub prelude: FxHashMap<String, usize>,
    /// Results have names of their own, so that `result margin = mean(total(margin))` can be written.
    pub results: FxHashMap<String, usize>,
    pub needs: Vec<Stated<(Path, UnitName, Span)>>,
    pub checks: Vec<Stated<Arc<ast::Check>>>,
    pub outputs: Vec<Stated<Path>>,
    pub states: Vec<Stated<Arc<[ast::State]>>>,
    pub moves: Vec<Stated<Arc<ast::Moves>>>,
    /// For each count that is followed by duration, the items that hold its parts.
    pub cohorts: FxHashMap<usize, Cohorts>,
    pub endings: Vec<Stated<(Arc<Expression>, Span)>>,
    /// Each rule, once for each site at which it is computed.
    pub uses: Vec<Stated<()>>,
    pub instances: Vec<(Name, Site)>,
    pub bound: Vec<Bound>,
    /// What follows `with` in a `use`.
    pub own_amendments: Vec<(Name, Site)>,
    pub rules: Vec<Origin>,
    pub amendments: Vec<Origin>,
    /// The entity of the first rule, where a test's names are looked for first.
    pub subject: EntityId,
    pub borrowed: Vec<Borrowed>,
    pub warnings: Vec<Diagnostic>,
    pub faults: Faults,
    open_entities: Vec<String>,
}

impl Composition {
    /// Adds a rule that is used from a site.
    pub fn add_rule(&mut self, library: &Library, name: &Name, from: &Site) {
        if name.text == PRELUDE && library.rules.get(name).is_some_and(|rule| !rule.span.source.is_built_in()) {
            let message = format!("every product has the built-in rule `{PRELUDE}`, so yours is not used");
            return self
                .warnings
                .push(warning(message).at(&name.span).hint("remove it; to change it, write an amendment"));
        }
        let placed = rule_named(library, name).and_then(|rule| Ok((rule, self.site_of(library, rule, from)?)));
        if let Some((rule, site)) = self.faults.keep(placed) {
            self.place(library, rule, site);
        }
    }

    /// A block stays with the rule that uses it if it is for any entity, or for the one that an instance replaces.
    pub fn site_of(&mut self, library: &Library, block: &Block, from: &Site) -> Result<Site, Diagnostic> {
        match &block.entity {
            None if block.is_for_any_entity => Ok(from.clone()),
            None => Ok(Site::of(ROOT)),
            Some(entity) if from.entity_for(&entity.text).is_some() => Ok(from.clone()),
            Some(entity) => self.entity(library, entity).map(Site::of),
        }
    }

    fn place(&mut self, library: &Library, rule: &Block, site: Site) {
        // A user's unchanged copy of a built-in rule is that rule.
        let is_rule = |known: &Origin| known.span.text() == rule.span.text();
        if self.uses.iter().any(|known| known.site.is_same(&site) && is_rule(&known.origin)) {
            return;
        }
        if !self.rules.iter().any(is_rule) {
            self.rules.push(origin(rule));
        }
        self.uses.push(Stated { what: (), site: site.clone(), origin: origin(rule) });
        with_stack(|| self.add_block(library, rule, &site, Composition::add_rule));
    }

    /// Adds a block's declarations, in the order written; `used` adds each block that it uses.
    pub fn add_block(
        &mut self,
        library: &Library,
        block: &Block,
        site: &Site,
        mut used: impl FnMut(&mut Self, &Library, &Name, &Site),
    ) {
        for member in &block.members {
            if let Member::Use(name) = member {
                used(self, library, name, site);
            }
            let added = self.add_member(library, member, site, origin(block));
            self.faults.keep(added);
        }
        for name in block.used() {
            self.note_use(library, name, block, site);
        }
    }

    fn note_use(&mut self, library: &Library, name: &Name, user: &Block, site: &Site) {
        let Some(rule) = library.rules.get(name) else { return };
        let written = rule.entity.as_ref().filter(|owner| site.entity_for(&owner.text).is_none());
        let owner = written.and_then(|owner| self.entities.find(&owner.text));
        let entity = site.entity;
        if let Some(owner) = owner.filter(|owner| *owner != entity && self.entities.is_within(entity, *owner)) {
            let is_own_entity = library.entities.own().any(|own| own.block.name.text == self.entities.name(entity));
            self.borrowed.push(Borrowed { name: name.clone(), owner, user: user.span.clone(), entity, is_own_entity });
        }
    }

    fn add_instance(&mut self, library: &Library, used: &ast::Instance, from: &Site) -> Result<(), Diagnostic> {
        let rule = rule_named(library, &used.rule)?;
        let site = match &used.name {
            Some(name) => self.new_instance(library, rule, name, from)?,
            None => self.site_of(library, rule, from)?,
        };
        self.place(library, rule, site.clone());
        self.own_amendments.extend(used.amendments.iter().map(|name| (name.clone(), site.clone())));
        let bound = |change: &Arc<Change>| Bound {
            change: change.clone(),
            rule: used.rule.clone(),
            instance: site.clone(),
            outer: from.clone(),
        };
        self.bound.extend(used.values.iter().map(bound));
        Ok(())
    }

    fn new_instance(&mut self, library: &Library, rule: &Block, name: &Name, from: &Site) -> Result<Site, Diagnostic> {
        if from.instances().count() == DEEPEST_INSTANCE || self.uses.len() > MOST_USES {
            let fault = error(format!("instances are nested more than {DEEPEST_INSTANCE} deep, or are too many"));
            return Err(fault.at(&name.span).hint("a rule cannot use itself under a name, even through other rules"));
        }
        let entity = if from.entity == ROOT { self.site_of(library, rule, from)?.entity } else { from.entity };
        let written_for = rule.entity.as_ref().map(|entity| entity.text.clone());
        let instance = Instance { name: from.qualified(&name.text), entity, written_for, outer: from.instance.clone() };
        let site = Site { entity, instance: Some(Arc::new(instance)) };
        if let Some((first, _)) = self.instances.iter().find(|(_, known)| known.is_same(&site)) {
            return Err(error(format!("two instances are named `{}`", name.text))
                .label(&name.span, "again here")
                .label(&first.span, "first here")
                .hint(format!("rename one; to read the first from another rule, write `{}.name`", name.text)));
        }
        self.instances.push((name.clone(), site.clone()));
        Ok(site)
    }

    /// `spouse.alive` must have one meaning.
    pub fn check_instance_names(&mut self) {
        let users = self.instances.iter().filter(|(name, _)| !name.span.source.is_built_in());
        for (name, _) in users.filter(|(name, _)| self.entities.find(&name.text).is_some()) {
            let fault = error(format!("`{}` is the name of an entity", name.text)).at(&name.span);
            self.faults.push(fault.hint("give the instance another name"));
        }
    }

    fn add_member(
        &mut self,
        library: &Library,
        member: &Member,
        site: &Site,
        origin: Origin,
    ) -> Result<(), Diagnostic> {
        let stated = || (site.clone(), origin.clone());
        let (name, site, declared, span) = match member {
            Member::Input(input) => {
                (&input.path.name, self.owner(library, &input.path, site)?, Declared::Input(input.clone()), &input.span)
            }
            Member::Formula(formula) => {
                let owner = self.owner(library, &formula.path, site)?;
                (&formula.path.name, owner, Declared::Formula(formula.clone()), &formula.span)
            }
            Member::Series(name, span) => (name, Site::of(ROOT), Declared::Series, span),
            Member::Table(table) => (&table.name, site.in_entity(ROOT), Declared::Table(table.clone()), &table.span),
            Member::Function(function) => {
                (&function.name, site.clone(), Declared::Function(function.clone()), &function.span)
            }
            Member::Result(name, value, span) => (name, site.clone(), Declared::Result(value.clone()), span),
            Member::Needs(path, unit, span) => {
                let (path, site) = self.needed(library, path, site)?;
                return state(&mut self.needs, (path, unit.clone(), span.clone()), (site, origin));
            }
            Member::Check(check) => return state(&mut self.checks, check.clone(), stated()),
            Member::Output(path) => return state(&mut self.outputs, path.clone(), stated()),
            Member::States(states) => return state(&mut self.states, states.clone(), stated()),
            Member::Moves(moves) => return state(&mut self.moves, moves.clone(), stated()),
            Member::Until(condition, span) => {
                return state(&mut self.endings, (condition.clone(), span.clone()), stated());
            }
            Member::Instance(used) => return self.add_instance(library, used, site),
            Member::Use(_) | Member::Change(_) => return Ok(()),
        };
        self.add_item(Item::new(name, site, declared, span, origin)).map(drop)
    }

    /// Where a rule defines a name: in its own entity, or in the one written before the name.
    fn owner(&mut self, library: &Library, path: &Path, site: &Site) -> Result<Site, Diagnostic> {
        let Some(word) = &path.entity else { return Ok(site.clone()) };
        if self.instances.iter().any(|(name, _)| name.text == word.text) || path.name.text.contains('.') {
            let hint = format!("give it in the `use`, as in `use life as {} {{ name = ... }}`, or amend it", word.text);
            return Err(error(format!("`{path}` belongs to an instance")).at(&path.span()).hint(hint));
        }
        let entity = site.entity_for(&word.text).map_or_else(|| self.entity(library, word), Ok)?;
        Ok(site.in_entity(entity))
    }

    /// A need for `spouse.alive` is for the rule's own entity, unless `spouse` is an entity.
    fn needed(&mut self, library: &Library, path: &Path, site: &Site) -> Result<(Path, Site), Diagnostic> {
        match &path.entity {
            Some(word) if library.entities.named(&word.text).is_none() => {
                Ok((Path { entity: None, name: Name::of(path.span()) }, site.clone()))
            }
            Some(word) => {
                let entity = site.entity_for(&word.text).map_or_else(|| self.entity(library, word), Ok)?;
                Ok((path.clone(), site.in_entity(entity)))
            }
            None => Ok((path.clone(), site.clone())),
        }
    }

    pub fn add_item(&mut self, item: Item) -> Result<usize, Diagnostic> {
        let key = (item.site.entity, item.name.text.clone());
        let is_result = item.kind() == Kind::Result;
        let holder = if is_result { self.results.get(&key.1) } else { self.names.get(&key) };
        let holder =
            holder.copied().map(|id| self.hidden.get(&key).copied().filter(|_| item.is_built_in()).unwrap_or(id));
        let next = self.items.len();
        match holder.map(|id| (id, &self.items[id])) {
            None if is_result => drop(self.results.insert(key.1, next)),
            None => drop(self.names.insert(key, next)),
            // Several rules may each say that they read one series, and the uses of one rule share its tables.
            Some((id, first)) if first.kind() == Kind::Series && item.kind() == Kind::Series => return Ok(id),
            Some((id, first)) if first.kind() == Kind::Table && first.is_copy_of(&item) => return Ok(id),
            Some((id, first)) if self.may_stand_apart(first, &item) => {
                let [(own, own_item), (built_in, built_in_item)] =
                    if item.is_built_in() { [(id, first), (next, &item)] } else { [(next, &item), (id, first)] };
                if built_in_item.origin.name != PRELUDE {
                    self.warnings.push(hiding(own_item, built_in_item));
                }
                self.hidden.insert(key.clone(), built_in);
                self.names.insert(key, own);
            }
            Some((id, first)) => {
                return Err(defined_twice(&format!("`{}`", self.full_name(id)), &first.name, &item.name));
            }
        }
        self.items.push(item);
        Ok(next)
    }

    /// A user may take a name that the library has, or will have, unless it is set or read from outside by name.
    fn may_stand_apart(&self, first: &Item, second: &Item) -> bool {
        let is_public = |item: &Item| match item.kind() {
            Kind::Result | Kind::Series => true,
            kind => item.origin.name == PRELUDE && item.is_built_in() && kind != Kind::Formula,
        };
        first.is_built_in() != second.is_built_in() && !is_public(first) && !is_public(second)
    }

    /// Finds an entity, and brings it and its ancestors into the product on first use.
    pub fn entity(&mut self, library: &Library, name: &Name) -> Result<EntityId, Diagnostic> {
        if let Some(known) = self.entities.find(&name.text) {
            return Ok(known);
        }
        let Some(declaration) = library.entities.named(&name.text) else {
            let fault = error(format!("there is no entity named `{}`", name.text)).at(&name.span);
            return Err(fault
                .suggest(&name.text, library.entities.names())
                .or_hint(format!("declare it: `entity {} in fund`", name.text)));
        };
        if self.open_entities.contains(&name.text) {
            let fault = error(format!("the entity `{}` lies within itself", name.text)).at(&name.span);
            return Err(fault.hint("entities form a tree: remove one `in`"));
        }
        self.open_entities.push(name.text.clone());
        let parent = declaration.parent.as_ref().map_or(Ok(ROOT), |parent| with_stack(|| self.entity(library, parent)));
        self.open_entities.pop();
        self.entities.0.push(Entity { name: name.text.clone(), parent: Some(parent?) });
        let entity = self.entities.0.len() - 1;
        self.add_block(library, &declaration.block, &Site::of(entity), Composition::add_rule);
        Ok(entity)
    }
}

fn state<T>(list: &mut Vec<Stated<T>>, what: T, (site, origin): (Site, Origin)) -> Result<(), Diagnostic> {
    list.push(Stated { what, site, origin });
    Ok(())
}

fn rule_named<'a>(library: &'a Library, name: &Name) -> Result<&'a Block, Diagnostic> {
    library.rules.get(name).map(|rule| &**rule).ok_or_else(|| {
        let fault = error(format!("there is no rule named `{}`", name.text)).at(&name.span);
        match library.amendments.get(name) {
            Some(_) => fault.hint("it is an amendment: list it under `amendments`, or after `with` in a test"),
            None => fault.suggest(&name.text, library.rules.names()).or_hint("`avenant list` shows the rules"),
        }
    })
}

fn hiding(own: &Item, built_in: &Item) -> Diagnostic {
    let name = &own.name.text;
    warning(format!("the built-in rule `{}` has its own `{name}`, and does not read yours", built_in.origin.name))
        .label(&own.name.span, "only your own files read this")
        .label(&built_in.name.span, "the library reads this")
        .hint(format!("rename yours; to change the library's, write an amendment that says `replace {name} = ...`"))
}

pub(super) fn origin(block: &Block) -> Origin {
    Origin { name: block.name.text.clone(), citation: block.citation.clone(), span: block.span.clone() }
}
