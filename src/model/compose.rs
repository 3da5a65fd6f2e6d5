//! Gathers what the chosen rules declare into one list of named [`Item`]s.

use super::amend::{self, Layer};
use super::borrowing::Borrowed;
use super::library::{Library, defined_twice};
use super::{Entities, Entity, EntityId, Kind, Origin, ROOT};
use crate::syntax::ast::{self, Block, Expression, Member, Name, Path, UnitName};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use crate::syntax::source::Span;
use crate::syntax::with_stack;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The rule that every product starts with: the clock and the economy.
const PRELUDE: &str = "projection";

/// What to compose. Values apply in the order of the fields, so that a later one wins.
#[derive(Clone, Default)]
pub struct Recipe {
    pub rules: Vec<Name>,
    pub product_settings: Vec<Setting>,
    pub product_amendments: Vec<Name>,
    /// Parameters that take their value, row by row, from their entity's data file.
    pub data_parameters: Vec<Path>,
    pub amendments: Vec<Name>,
    pub settings: Vec<Setting>,
    pub givens: Vec<Given>,
    pub probes: Vec<Probe>,
    /// Entities that a test names, whether or not its rules do.
    pub entities: Vec<Name>,
    /// If any are named, the other results, the outputs and the warnings are left out.
    pub only_results: Vec<Name>,
    /// Whether inputs may be missing, as they are when a rule is tested or checked alone.
    pub is_partial: bool,
}

#[derive(Clone)]
pub struct Setting {
    pub path: Path,
    pub value: Expression,
}

/// A value given by a test, to all rows or to one row of an entity.
#[derive(Clone)]
pub struct Given {
    pub subject: Expression,
    pub value: Expression,
    pub row: Option<(Name, usize)>,
}

/// A formula that a test wants evaluated, and what it is compared with.
#[derive(Clone)]
pub struct Probe {
    pub entity: Option<Name>,
    pub subject: Expression,
    pub expected: Expression,
}

#[derive(Clone)]
pub(super) enum Declared {
    Input(Arc<ast::Input>),
    Series,
    Formula(Arc<ast::Formula>),
    Table(Arc<ast::Table>),
    Function(Arc<ast::Function>),
    Result(Arc<Expression>),
}

#[derive(Clone)]
pub(super) struct Item {
    pub name: Name,
    pub entity: EntityId,
    pub declared: Declared,
    pub span: Span,
    pub origin: Origin,
    pub from_data: bool,
    pub layers: Vec<Layer>,
}

/// Something that a rule says, with the entity that the rule is for.
pub(super) struct Stated<T> {
    pub what: T,
    pub entity: EntityId,
    pub origin: Origin,
}

#[derive(Default)]
pub(super) struct Composition {
    pub entities: Entities,
    pub items: Vec<Item>,
    pub names: FxHashMap<(EntityId, String), usize>,
    /// The names of the prelude. A user may define one of them again, which hides it from the user's files alone.
    prelude: FxHashMap<String, usize>,
    /// Results have names of their own, so that `result margin = mean(total(margin))` can be written.
    pub results: FxHashMap<String, usize>,
    pub needs: Vec<Stated<(Path, UnitName, Span)>>,
    pub checks: Vec<Stated<Arc<ast::Check>>>,
    pub outputs: Vec<Stated<Path>>,
    pub rules: Vec<Origin>,
    pub amendments: Vec<Origin>,
    /// The entity of the first rule, where a test's names are looked for first.
    pub subject: EntityId,
    pub borrowed: Vec<Borrowed>,
    pub warnings: Vec<Diagnostic>,
    pub faults: Faults,
    open_entities: Vec<String>,
}

pub(super) fn compose(library: &Library, recipe: &Recipe) -> Outcome<Composition> {
    let mut composition = Composition::default();
    composition.entities.0.push(Entity { name: "product".into(), parent: None });
    let prelude = Name::of(Span::whole(&crate::syntax::source::Source::library("prelude", PRELUDE)));
    composition.add_rule(library, &prelude);
    composition.prelude = composition.names.iter().map(|((_, name), id)| (name.clone(), *id)).collect();
    for rule in &recipe.rules {
        composition.add_rule(library, rule);
    }
    let first = recipe.rules.first().and_then(|rule| library.rules.get(rule)?.entity.as_ref());
    composition.subject = first.and_then(|entity| composition.entities.find(&entity.text)).unwrap_or(ROOT);
    for entity in &recipe.entities {
        let found = composition.entity(library, entity);
        composition.faults.keep(found);
    }
    let amendments = amend::gather(&mut composition, library, recipe);
    // Without all the rules and amendments asked for, every further error would be a false one.
    std::mem::take(&mut composition.faults).or(())?;
    composition.meet_needs(library, recipe.is_partial);
    amend::apply(&mut composition, recipe, &amendments);
    Ok(composition)
}

impl Composition {
    pub fn add_rule(&mut self, library: &Library, name: &Name) {
        let Some(rule) = library.rules.get(name) else {
            let fault = error(format!("there is no rule named `{}`", name.text)).at(&name.span);
            let fault = match library.amendments.get(name) {
                Some(_) => fault.hint("it is an amendment: list it under `amendments`, or after `with` in a test"),
                None => fault.suggest(&name.text, library.rules.names()).or_hint("`avenant list` shows the rules"),
            };
            return self.faults.push(fault);
        };
        // A user's unchanged copy of a built-in rule is that rule.
        if !self.rules.iter().any(|known| known.span.text() == rule.span.text()) {
            self.rules.push(origin(rule));
            with_stack(|| self.add_block(library, rule, Composition::add_rule));
        }
    }

    /// Adds a block's declarations, in the order written; `used` adds each block that it uses.
    pub fn add_block(&mut self, library: &Library, block: &Block, mut used: impl FnMut(&mut Self, &Library, &Name)) {
        let entity = block.entity.as_ref().map_or(Ok(ROOT), |name| self.entity(library, name));
        let Some(entity) = self.faults.keep(entity) else { return };
        for member in &block.members {
            if let Member::Use(name) = member {
                used(self, library, name);
                self.note_use(library, name, block, entity);
            }
            let added = self.add_member(library, member, entity, origin(block));
            self.faults.keep(added);
        }
    }

    fn note_use(&mut self, library: &Library, name: &Name, user: &Block, entity: EntityId) {
        let Some(rule) = library.rules.get(name) else { return };
        let owner = rule.entity.as_ref().and_then(|owner| self.entities.find(&owner.text));
        if let Some(owner) = owner.filter(|owner| *owner != entity && self.entities.is_within(entity, *owner)) {
            let is_own_entity = library.entities.own().any(|own| own.block.name.text == self.entities.name(entity));
            let (name, rule, user) = (name.clone(), rule.span.clone(), user.span.clone());
            self.borrowed.push(Borrowed { name, rule, owner, user, entity, is_own_entity });
        }
    }

    fn add_member(
        &mut self,
        library: &Library,
        member: &Member,
        entity: EntityId,
        origin: Origin,
    ) -> Result<(), Diagnostic> {
        let mut owner = |path: &Path| path.entity.as_ref().map_or(Ok(entity), |name| self.entity(library, name));
        let (name, entity, declared, span) = match member {
            Member::Input(input) => {
                (&input.path.name, owner(&input.path)?, Declared::Input(input.clone()), &input.span)
            }
            Member::Formula(formula) => {
                (&formula.path.name, owner(&formula.path)?, Declared::Formula(formula.clone()), &formula.span)
            }
            Member::Series(name, span) => (name, ROOT, Declared::Series, span),
            Member::Table(table) => (&table.name, ROOT, Declared::Table(table.clone()), &table.span),
            Member::Function(function) => {
                (&function.name, entity, Declared::Function(function.clone()), &function.span)
            }
            Member::Result(name, value, span) => (name, entity, Declared::Result(value.clone()), span),
            Member::Needs(path, unit, span) => {
                let entity = owner(path)?;
                self.needs.push(Stated { what: (path.clone(), unit.clone(), span.clone()), entity, origin });
                return Ok(());
            }
            Member::Check(check) => {
                self.checks.push(Stated { what: check.clone(), entity, origin });
                return Ok(());
            }
            Member::Output(path) => {
                self.outputs.push(Stated { what: path.clone(), entity, origin });
                return Ok(());
            }
            Member::Use(_) | Member::Change(_) => return Ok(()),
        };
        self.add_item(Item::new(name, entity, declared, span, origin))
    }

    pub fn add_item(&mut self, item: Item) -> Result<(), Diagnostic> {
        let next = self.items.len();
        if self.hides_prelude(&item) {
            self.names.remove(&(ROOT, item.name.text.clone()));
        }
        let id = match item.declared {
            Declared::Result(_) => *self.results.entry(item.name.text.clone()).or_insert(next),
            _ => *self.names.entry((item.entity, item.name.text.clone())).or_insert(next),
        };
        match self.items.get(id) {
            None => self.items.push(item),
            // Several rules may each say that they read one series.
            Some(first) if matches!((&first.declared, &item.declared), (Declared::Series, Declared::Series)) => {}
            Some(first) => return Err(defined_twice(&format!("`{}`", self.full_name(id)), &first.name, &item.name)),
        }
        Ok(())
    }

    /// The clock's parameters and the economy's series and tables are set from outside by name, so they cannot be hidden.
    fn hides_prelude(&self, item: &Item) -> bool {
        let holder = self.names.get(&(item.entity, item.name.text.clone())).copied();
        let hidden = holder.filter(|id| self.prelude(&item.name.text) == Some(*id)).map(|id| &self.items[id]);
        let is_inner = |hidden: &Item| hidden.kind() == Kind::Formula;
        !item.span.source.in_library && item.kind() != Kind::Result && hidden.is_some_and(is_inner)
    }

    pub fn prelude(&self, name: &str) -> Option<usize> {
        self.prelude.get(name).copied()
    }

    /// What a name means for one entity, in the place where it is written.
    pub fn named(&self, entity: EntityId, name: &Name) -> Option<usize> {
        let of_prelude = self.prelude(&name.text).filter(|_| entity == ROOT && name.span.source.in_library);
        of_prelude.or_else(|| self.names.get(&(entity, name.text.clone())).copied())
    }

    /// Finds an entity, and brings it and its ancestors into the product on first use.
    fn entity(&mut self, library: &Library, name: &Name) -> Result<EntityId, Diagnostic> {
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
        self.add_block(library, &declaration.block, Composition::add_rule);
        Ok(entity)
    }

    /// A need is met by its own entity only: a parent's namesake is usually a total, and would be a wrong number.
    pub fn provider(&self, entity: EntityId, name: &Name) -> Option<usize> {
        [entity, ROOT].into_iter().find_map(|owner| self.named(owner, name))
    }

    fn meet_needs(&mut self, library: &Library, is_partial: bool) {
        for position in 0..self.needs.len() {
            let Stated { what: (path, unit, span), entity, origin } = &self.needs[position];
            if self.provider(*entity, &path.name).is_some() {
                continue;
            }
            if !is_partial {
                let fault = self.unmet(library, path, *entity, origin);
                self.faults.push(fault);
            }
            let unit = Some(unit.clone());
            let input = ast::Input {
                path: path.clone(),
                is_column: false,
                unit,
                default: None,
                limits: None,
                span: span.clone(),
            };
            let stand_in = Item::new(&path.name, *entity, Declared::Input(Arc::new(input)), span, origin.clone());
            let added = self.add_item(stand_in);
            self.faults.keep(added);
        }
    }

    fn unmet(&self, library: &Library, path: &Path, entity: EntityId, origin: &Origin) -> Diagnostic {
        let (name, wanted) = (&path.name.text, self.entities.qualified(entity, &path.name.text));
        let fault =
            error(format!("the rule `{}` needs `{wanted}`, which nothing defines", origin.name)).at(&path.span());
        let provides = |rule: &&Arc<Block>| {
            rule.members.iter().filter_map(defined_path).any(|defined| {
                let owner = defined.entity.as_ref().or(rule.entity.as_ref());
                defined.name.text == *name && owner.is_none_or(|owner| owner.text == self.entities.name(entity))
            })
        };
        let providers: Vec<&str> = library.rules.all().filter(provides).map(|rule| rule.name.text.as_str()).collect();
        if !providers.is_empty() {
            return fault.hint(format!("add a rule that provides it: {}", listed(providers, "or")));
        }
        match self.entities.lineage(entity).find_map(|ancestor| self.names.get(&(ancestor, name.clone()))) {
            Some(above) => fault.hint(format!("to read the parent's value, write `needs {}`", self.full_name(*above))),
            None => fault
                .suggest(name, self.items.iter().map(|item| &item.name.text))
                .or_hint(format!("define it in a rule, or read it from data with `column {name}: ...`")),
        }
    }

    pub fn full_name(&self, item: usize) -> String {
        let item = &self.items[item];
        self.entities.qualified(if item.kind() == Kind::Result { ROOT } else { item.entity }, &item.name.text)
    }
}

fn defined_path(member: &Member) -> Option<&Path> {
    match member {
        Member::Input(input) => Some(&input.path),
        Member::Formula(formula) => Some(&formula.path),
        _ => None,
    }
}

pub(super) fn origin(block: &Block) -> Origin {
    Origin { name: block.name.text.clone(), citation: block.citation.clone(), span: block.span.clone() }
}

impl Item {
    pub fn new(name: &Name, entity: EntityId, declared: Declared, span: &Span, origin: Origin) -> Item {
        let from_data = matches!(&declared, Declared::Input(input) if input.is_column);
        Item { name: name.clone(), entity, declared, span: span.clone(), origin, from_data, layers: vec![] }
    }

    pub fn kind(&self) -> Kind {
        match &self.declared {
            Declared::Input(_) if self.from_data => Kind::Column,
            Declared::Input(_) => Kind::Parameter,
            Declared::Series => Kind::Series,
            Declared::Formula(_) => Kind::Formula,
            Declared::Table(_) => Kind::Table,
            Declared::Function(_) => Kind::Function,
            Declared::Result(_) => Kind::Result,
        }
    }

    /// The names of its indices, keys or arguments.
    pub fn variables(&self) -> Vec<Name> {
        match &self.declared {
            Declared::Formula(formula) => formula.indices.iter().map(|index| index.variable.clone()).collect(),
            Declared::Table(table) => table.keys.iter().map(|key| key.name.clone()).collect(),
            Declared::Function(function) => function.parameters.iter().map(|(name, _)| name.clone()).collect(),
            Declared::Input(_) | Declared::Series | Declared::Result(_) => vec![],
        }
    }

    /// Whether no row keeps the declared value.
    pub fn is_overridden(&self) -> bool {
        self.layers.iter().any(Layer::overrides)
    }
}
