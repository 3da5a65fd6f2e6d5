//! Lays settings, amendments and a test's givens over the composed items, as [`Layer`]s.

use super::compose::{Composition, Declared, Given, Item, Recipe, Setting, origin};
use super::library::Library;
use super::{EntityId, Kind, ROOT};
use crate::syntax::ast::{Block, Body, Change, Expression, Form, Member, Name, Path, Verb};
use crate::syntax::diagnostic::{Diagnostic, counted, error, listed, warning};
use crate::syntax::with_stack;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Layer {
    pub change: Arc<Change>,
    /// None for a setting or a given, where a bare number takes the unit of its target.
    pub amendment: Option<String>,
    pub row: Option<usize>,
    pub opening_only: bool,
}

impl Layer {
    fn is_given(&self) -> bool {
        self.amendment.is_none() && self.change.verb == Verb::Replace
    }

    pub fn overrides(&self) -> bool {
        self.change.verb != Verb::Adjust && self.row.is_none() && !self.opening_only
    }
}

/// An amendment in use, with the positions of all those that it comes after.
pub(super) struct Applied {
    block: Arc<Block>,
    follows: Vec<usize>,
}

/// Finds the amendments, and adds their new definitions. Each stands after those that it follows.
pub(super) fn gather(composition: &mut Composition, library: &Library, recipe: &Recipe) -> [Vec<Applied>; 2] {
    let groups = [&recipe.product_amendments, &recipe.amendments].map(|names| {
        let mut blocks = vec![];
        names.iter().for_each(|name| add(composition, library, name, &mut blocks));
        blocks
    });
    groups.map(|blocks| {
        ordered(blocks).unwrap_or_else(|fault| {
            composition.faults.push(fault);
            vec![]
        })
    })
}

fn add(composition: &mut Composition, library: &Library, name: &Name, blocks: &mut Vec<Arc<Block>>) {
    let Some(block) = library.amendments.get(name) else { return composition.faults.push(unknown(library, name)) };
    if composition.amendments.iter().any(|known| known.span.text() == block.span.text()) {
        return;
    }
    composition.amendments.push(origin(block));
    for earlier in block.after.iter().filter(|earlier| library.amendments.get(earlier).is_none()) {
        composition.faults.push(unknown(library, earlier));
    }
    composition.add_block(library, block, |composition, library, used| match library.rules.get(used) {
        Some(_) if used.text == name.text || library.amendments.get(used).is_none() => {
            composition.add_rule(library, used)
        }
        _ => with_stack(|| add(composition, library, used, blocks)),
    });
    blocks.push(block.clone());
}

fn unknown(library: &Library, name: &Name) -> Diagnostic {
    error(format!("there is no amendment named `{}`", name.text))
        .at(&name.span)
        .suggest(&name.text, library.amendments.names())
        .or_hint(
            "`avenant list` shows the built-in amendments; your own are found beside product.yaml, or by their file",
        )
}

/// An amendment follows those that it says it comes after, and those that it uses.
fn ordered(mut waiting: Vec<Arc<Block>>) -> Result<Vec<Applied>, Diagnostic> {
    let follows = |later: &Block, earlier: &Block| {
        let used =
            later.members.iter().filter_map(|member| if let Member::Use(name) = member { Some(name) } else { None });
        later.span != earlier.span && later.after.iter().chain(used).any(|name| name.text == earlier.name.text)
    };
    let mut applied: Vec<Applied> = vec![];
    while let Some(first) = waiting.first() {
        let Some(ready) = waiting.iter().position(|block| !waiting.iter().any(|other| follows(block, other))) else {
            let names = listed(waiting.iter().map(|block| &block.name.text), "and");
            return Err(error(format!("{names} each come after another"))
                .at(&first.name.span)
                .hint("remove one `after`"));
        };
        let block = waiting.remove(ready);
        let direct = applied.iter().enumerate().filter(|(_, earlier)| follows(&block, &earlier.block));
        let mut follows: Vec<usize> =
            direct.flat_map(|(at, earlier)| earlier.follows.iter().copied().chain([at])).collect();
        follows.sort_unstable();
        follows.dedup();
        applied.push(Applied { block, follows });
    }
    Ok(applied)
}

pub(super) fn apply(composition: &mut Composition, recipe: &Recipe, [product, added]: &[Vec<Applied>; 2]) {
    let mut outcomes: Vec<_> = recipe.product_settings.iter().map(|setting| set(composition, setting, false)).collect();
    outcomes.extend(recipe.data_parameters.iter().map(|path| read_from_data(composition, path)));
    outcomes.extend(amend(composition, product));
    outcomes.extend(amend(composition, added));
    outcomes.extend(recipe.settings.iter().map(|setting| set(composition, setting, true)));
    outcomes.extend(recipe.givens.iter().map(|given| give(composition, given)));
    outcomes.into_iter().filter_map(Result::err).for_each(|fault| composition.faults.push(fault));
    // A stress applies to the value in force, wherever that value was set; a row's own value beats the common one.
    for item in &mut composition.items {
        item.layers.sort_by_key(|layer| (layer.change.verb == Verb::Adjust, layer.row.is_some()));
    }
}

fn amend(composition: &mut Composition, group: &[Applied]) -> Vec<Result<(), Diagnostic>> {
    let position = |layer: &Layer| group.iter().position(|applied| applied.block.span.contains(&layer.change.span));
    let mut change = |Applied { block, follows }: &Applied, change: &Arc<Change>| {
        let entity = block.entity.as_ref().and_then(|entity| composition.entities.find(&entity.text));
        let target = target(composition, &change.path, entity, change.verb == Verb::Set)?;
        let item = &mut composition.items[target];
        check_fit(item, change)?;
        if change.verb != Verb::Adjust {
            item.layers.retain(|layer| position(layer).is_none_or(|earlier| !follows.contains(&earlier)));
            if let Some(rival) = item.layers.iter().find(|layer| layer.overrides() && position(layer).is_some()) {
                return Err(clash(&item.name.text, rival, block, change));
            }
        }
        item.layers.push(Layer {
            change: change.clone(),
            amendment: Some(block.name.text.clone()),
            row: None,
            opening_only: false,
        });
        Ok(())
    };
    let members = group.iter().flat_map(|applied| applied.block.members.iter().map(move |member| (applied, member)));
    members
        .filter_map(
            |(applied, member)| if let Member::Change(own) = member { Some(change(applied, own)) } else { None },
        )
        .collect()
}

fn clash(name: &str, rival: &Layer, block: &Block, change: &Change) -> Diagnostic {
    let (first, second) = (rival.amendment.as_deref().unwrap_or_default(), &block.name.text);
    let (message, hint) = if first == second {
        (format!("the amendment `{first}` changes `{name}` twice"), "remove one of the two lines".into())
    } else {
        let hint = format!("use one of them, or say which prevails: `amendment {second} after {first}`");
        (format!("the amendments `{first}` and `{second}` both change `{name}`"), hint)
    };
    error(message)
        .label(&change.span, format!("in `{second}`"))
        .label(&rival.change.span, format!("in `{first}`"))
        .hint(hint)
}

fn check_fit(item: &Item, change: &Change) -> Result<(), Diagnostic> {
    let (name, variables) = (&item.name.text, item.variables());
    if change.verb == Verb::Set && !matches!(item.declared, Declared::Input(_)) {
        return Err(error(format!("`{name}` is a {}, not a parameter", item.kind().word()))
            .at(&change.path.span())
            .label(&item.name.span, "defined here")
            .hint(format!("change it in an amendment, with `replace {name} = ...`")));
    }
    if !change.variables.is_empty() && change.variables.len() != variables.len() {
        return Err(error(format!("`{name}` takes {}", counted(variables.len(), "argument")))
            .at(&change.path.span())
            .label(&item.name.span, "defined here")
            .hint("name each of them, or none to keep the names of the original"));
    }
    Ok(())
}

fn set(composition: &mut Composition, Setting { path, value }: &Setting, prevails: bool) -> Result<(), Diagnostic> {
    let target = target(composition, path, None, true)?;
    let change = change_of(Verb::Set, path, vec![], value);
    let item = &mut composition.items[target];
    check_fit(item, &change)?;
    let amended = item.layers.iter().rfind(|layer| layer.overrides()).and_then(|layer| layer.amendment.as_ref());
    if let Some(amendment) = amended.filter(|_| prevails) {
        let message = format!("the value set for `{path}` hides the one that the amendment `{amendment}` gives it");
        composition.warnings.push(warning(message).at(&value.span));
    }
    item.layers.push(Layer { change, amendment: None, row: None, opening_only: false });
    Ok(())
}

fn read_from_data(composition: &mut Composition, path: &Path) -> Result<(), Diagnostic> {
    let entity = path.entity.as_ref().and_then(|entity| composition.entities.find(&entity.text));
    let found = entity.and_then(|entity| composition.names.get(&(entity, path.name.text.clone())));
    // The data reader reports a mapping that names nothing, since only it knows the other keys allowed there.
    let Some(item) = found.map(|item| &mut composition.items[*item]) else { return Ok(()) };
    if let Some(setting) = item.layers.first().filter(|_| item.kind() == Kind::Parameter) {
        return Err(error(format!("`{path}` is both set for all rows and read from data"))
            .label(&setting.change.span, "set here")
            .label(&path.name.span, "mapped to a column here")
            .hint("remove one of the two"));
    }
    item.from_data = matches!(item.declared, Declared::Input(_));
    Ok(())
}

fn give(composition: &mut Composition, given: &Given) -> Result<(), Diagnostic> {
    let (subject, opening_only) = match &given.subject.form {
        Form::Call(call) if call.function.name.text == "opening" && call.arguments.len() == 1 => {
            (&call.arguments[0], true)
        }
        _ => (&given.subject, false),
    };
    let names = |list: &[Expression]| list.iter().map(|name| name.as_name().cloned()).collect::<Option<Vec<Name>>>();
    let parts = match &subject.form {
        Form::Name(path) => Some((path, vec![])),
        Form::Index(path, indices) => names(indices).map(|names| (path, names)),
        Form::Call(call) => names(&call.arguments).map(|names| (&call.function, names)),
        _ => None,
    };
    let (path, variables) = parts.filter(|(path, _)| path.name.text != "previous").ok_or_else(|| {
        error("a test gives values to names")
            .at(&subject.span)
            .hint("write `x = 1`, `opening(x) = 1` or `x[k] = 2 * k`")
    })?;
    let row_entity = given.row.as_ref().and_then(|(entity, _)| composition.entities.find(&entity.text));
    let target = target(composition, path, row_entity.or(Some(composition.subject)), false)?;
    if row_entity.is_some_and(|entity| entity != composition.items[target].entity) {
        return Err(error(format!("`{}` does not belong to this row", composition.full_name(target)))
            .at(&path.span())
            .hint("give it on a `given` line of its own"));
    }
    let change = change_of(Verb::Replace, path, variables, &given.value);
    check_fit(&composition.items[target], &change)?;
    let row = given.row.as_ref().map(|(_, row)| *row);
    let layers = &mut composition.items[target].layers;
    let is_same = |layer: &&Layer| layer.is_given() && layer.row == row && layer.opening_only == opening_only;
    if let Some(first) = layers.iter().find(is_same) {
        return Err(error(format!("`{}` is given twice", given.subject.span.one_line()))
            .label(&given.subject.span, "given again here")
            .label(&first.change.path.span(), "first given here")
            .hint("keep one of the two; for a value that changes with time, give a list: `x = [1, 2]`"));
    }
    layers.push(Layer { change, amendment: None, row, opening_only });
    Ok(())
}

fn change_of(verb: Verb, path: &Path, variables: Vec<Name>, value: &Expression) -> Arc<Change> {
    Arc::new(Change { verb, path: path.clone(), variables, body: Body::plain(value.clone()), span: value.span.clone() })
}

/// The item that a change names: in the entity written, else in the preferred one, else the only one of that name.
fn target(
    composition: &Composition,
    path: &Path,
    preferred: Option<EntityId>,
    sets: bool,
) -> Result<usize, Diagnostic> {
    let name = &path.name.text;
    let named = |entity: EntityId| composition.named(entity, &path.name);
    let mut found: Vec<usize> = match &path.entity {
        Some(entity) => composition.entities.find(&entity.text).and_then(named).into_iter().collect(),
        None => match preferred.and_then(named).or_else(|| named(ROOT)) {
            Some(item) => vec![item],
            None => composition.entities.ids().filter_map(named).collect(),
        },
    };
    let is_input = |item: &Item| matches!(item.declared, Declared::Input(_));
    if sets && found.iter().any(|item| is_input(&composition.items[*item])) {
        found.retain(|item| is_input(&composition.items[*item]));
    }
    match found[..] {
        [only] => Ok(only),
        [] => composition.results.get(name).copied().filter(|_| path.entity.is_none()).ok_or_else(|| {
            let known = (0..composition.items.len()).filter(|item| !sets || is_input(&composition.items[*item]));
            let known = known.flat_map(|item| [composition.items[item].name.text.clone(), composition.full_name(item)]);
            error(format!("the product has no {} named `{path}`", if sets { "parameter" } else { "definition" }))
                .at(&path.span())
                .suggest(&path.to_string(), known)
                .or_hint("`avenant doc` lists the names of a product; the rule that defines this one may be missing")
        }),
        _ => Err(error(format!("several entities have a `{name}`"))
            .at(&path.span())
            .hint(format!("write {}", listed(found.iter().map(|item| composition.full_name(*item)), "or")))),
    }
}
