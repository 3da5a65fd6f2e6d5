//! Lays bound values, settings, amendments and a test's givens over the composed items, as [`Layer`]s.

use super::amendments::{Applied, Groups, Reach};
use super::compose::{Bound, Composition};
use super::item::{Declared, Item, Layer};
use super::recipe::{Given, Recipe, Setting};
use super::site::Site;
use super::{Kind, ROOT};
use crate::syntax::ast::{Block, Body, Change, Expression, Form, Member, Name, Path, Verb};
use crate::syntax::diagnostic::{Diagnostic, counted, error, listed, warning};
use std::sync::Arc;

pub(super) fn apply(composition: &mut Composition, recipe: &Recipe, [own, product, added]: &Groups) {
    let bound = std::mem::take(&mut composition.bound);
    let mut outcomes: Vec<_> = bound.iter().map(|bound| bind(composition, bound)).collect();
    outcomes.extend(amend(composition, own));
    outcomes.extend(recipe.product_settings.iter().map(|setting| set(composition, setting, false)));
    outcomes.extend(recipe.data_parameters.iter().map(|path| read_from_data(composition, path)));
    outcomes.extend(amend(composition, product));
    outcomes.extend(amend(composition, added));
    outcomes.extend(recipe.settings.iter().map(|setting| set(composition, setting, true)));
    outcomes.extend(recipe.givens.iter().map(|given| give(composition, given, recipe.spares_unknown_givens)));
    for fault in outcomes.into_iter().filter_map(Result::err) {
        composition.faults.push(fault);
    }
    for setting in recipe.product_settings.iter().chain(&recipe.settings) {
        let reached = composition.targets(&setting.path, &Site::of(ROOT), true).unwrap_or_default();
        warn_of_other_uses(composition, &setting.path, &reached, |copy| !copy.is_overridden() && !copy.from_data);
    }
    // A stress applies to the value in force, wherever that value was set; a row's own value beats the common one.
    for item in &mut composition.items {
        item.layers.sort_by_key(|layer| (layer.change.verb == Verb::Adjust, layer.row.is_some()));
    }
}

fn bind(composition: &mut Composition, Bound { change, rule, instance, outer }: &Bound) -> Result<(), Diagnostic> {
    let path = &change.path;
    let Some(target) = composition.at_site(instance, path) else {
        let own = composition.items.iter().filter(|item| item.site.instance_name() == instance.instance_name());
        let needs = composition.needs.iter().filter(|need| need.site.is_same(instance));
        let known = own.map(Item::inner_name).chain(needs.map(|need| need.what.0.name.text.as_str()));
        return Err(error(format!("the rule `{}` has no `{path}`", rule.text))
            .at(&path.span())
            .suggest(&path.to_string(), known)
            .or_hint("`avenant show RULE` prints what a rule needs and defines"));
    };
    let item = &mut composition.items[target];
    if item.origin.span.contains(&change.span) {
        let fault = error(format!("`{path}` is both defined by this rule and given to `{}`", rule.text));
        return Err(fault.at(&path.span()).at(&item.name.span).hint("keep one of the two"));
    }
    check_variables(item, change)?;
    let is_beside = |layer: &&Layer| layer.outer.as_ref().is_some_and(|other| other.is_same(outer));
    if let Some(first) = item.layers.iter().find(is_beside) {
        return Err(given_twice(path, &first.change.path));
    }
    item.layers.push(Layer { outer: Some(outer.clone()), ..Layer::of(change) });
    Ok(())
}

/// The targets of a change. What a `use` binds is its own: only a change that names the instance takes its place.
fn targets(composition: &Composition, change: &Change, site: &Site) -> Result<Vec<usize>, Diagnostic> {
    let all = composition.targets(&change.path, site, change.verb == Verb::Set)?;
    let (_, name) = composition.split(&change.path, site);
    let is_spared = |id: &usize| {
        let item = &composition.items[*id];
        change.verb != Verb::Adjust && item.is_bound() && item.name.text != name
    };
    let reached: Vec<usize> = all.iter().copied().filter(|id| !is_spared(id)).collect();
    if reached.is_empty() {
        let names = listed(all.iter().map(|id| &composition.items[*id].name.text), "or");
        let fault = error(format!("each `{}` has its value from the rule that uses it", change.path));
        return Err(fault.at(&change.path.span()).hint(format!("to change one all the same, write {names}")));
    }
    Ok(reached)
}

fn amend(composition: &mut Composition, group: &[Applied]) -> Vec<Result<(), Diagnostic>> {
    let mut outcomes = vec![];
    for applied in group {
        for member in &applied.block.members {
            let Member::Change(change) = member else { continue };
            let reached = reached(composition, &applied.reach, change);
            let mut lay = |target| lay(&mut composition.items[target], group, applied, change);
            outcomes.push(reached.and_then(|targets| targets.into_iter().try_for_each(&mut lay)));
        }
    }
    outcomes
}

fn reached(composition: &mut Composition, reach: &Reach, change: &Change) -> Result<Vec<usize>, Diagnostic> {
    let sites = match reach {
        Reach::Entity(site) => {
            let reached = targets(composition, change, site)?;
            warn_of_other_uses(composition, &change.path, &reached, |_| true);
            return Ok(reached);
        }
        Reach::Uses(sites) => sites,
    };
    let mut reached = indexmap::IndexSet::new();
    for site in sites {
        match composition.at_site(site, &change.path) {
            Some(id) if sites.len() > 1 && change.verb != Verb::Adjust && composition.items[id].is_bound() => {}
            Some(id) => drop(reached.insert(id)),
            None => reached.extend(targets(composition, change, site)?),
        }
    }
    Ok(reached.into_iter().collect())
}

/// A plain name that the entity has means that one alone, which its writer may not expect.
fn warn_of_other_uses(
    composition: &mut Composition,
    path: &Path,
    reached: &[usize],
    is_missed: impl Fn(&Item) -> bool,
) {
    let ([only], None) = (reached, &path.entity) else { return };
    let (item, name) = (&composition.items[*only], &path.name.text);
    let copies = composition.in_instances(None, name).into_iter().map(|id| &composition.items[id]);
    let others: Vec<&str> =
        copies.filter(|copy| copy.is_copy_of(item) && is_missed(copy)).map(|copy| copy.name.text.as_str()).collect();
    if item.site.instance.is_none() && !others.is_empty() {
        let own = composition.full_name(*only);
        let hint = format!("write `{}.{name}` to change them all, or `{own}` to change this one", item.origin.name);
        let message = format!("this changes `{own}`, and not {}", listed(others, "or"));
        composition.warnings.push(warning(message).at(&path.span()).hint(hint));
    }
}

fn lay(item: &mut Item, group: &[Applied], applied: &Applied, change: &Arc<Change>) -> Result<(), Diagnostic> {
    check_fit(item, change)?;
    let position = |layer: &Layer| {
        let holds = |other: &Applied| layer.amendment.is_some() && other.block.span.contains(&layer.change.span);
        group.iter().position(holds)
    };
    if change.verb != Verb::Adjust {
        item.layers.retain(|layer| position(layer).is_none_or(|earlier| !applied.follows.contains(&earlier)));
        if let Some(rival) = item.layers.iter().find(|layer| layer.overrides() && position(layer).is_some()) {
            return Err(clash(&item.name.text, rival, &applied.block, change));
        }
    }
    item.layers.push(Layer { amendment: Some(applied.block.name.text.clone()), ..Layer::of(change) });
    Ok(())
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
    let name = &item.name.text;
    if change.verb == Verb::Set && !matches!(item.declared, Declared::Input(_)) {
        return Err(error(format!("`{name}` is a {}, not a parameter", item.kind().word()))
            .at(&change.path.span())
            .label(&item.name.span, "defined here")
            .hint(format!("change it in an amendment, with `replace {name} = ...`")));
    }
    check_variables(item, change)
}

fn check_variables(item: &Item, change: &Change) -> Result<(), Diagnostic> {
    let count = item.variables().len();
    if !change.variables.is_empty() && change.variables.len() != count {
        return Err(error(format!("`{}` takes {}", item.name.text, counted(count, "argument")))
            .at(&change.path.span())
            .label(&item.name.span, "defined here")
            .hint("name each of them, or none to keep the names of the original"));
    }
    Ok(())
}

fn set(composition: &mut Composition, Setting { path, value }: &Setting, prevails: bool) -> Result<(), Diagnostic> {
    let change = change_of(Verb::Set, path, vec![], value);
    for target in targets(composition, &change, &Site::of(ROOT))? {
        let item = &mut composition.items[target];
        check_fit(item, &change)?;
        let amended = item.layers.iter().rfind(|layer| layer.overrides()).and_then(|layer| layer.amendment.as_ref());
        if let Some(amendment) = amended.filter(|_| prevails) {
            let message = format!("the value set for `{path}` hides the one that the amendment `{amendment}` gives it");
            composition.warnings.push(warning(message).at(&value.span));
        }
        item.layers.push(Layer::of(&change));
    }
    Ok(())
}

fn read_from_data(composition: &mut Composition, path: &Path) -> Result<(), Diagnostic> {
    let entity = path.entity.as_ref().and_then(|entity| composition.entities.find(&entity.text));
    let found = entity.and_then(|entity| composition.named(entity, &path.name.text, &path.name));
    // The data reader reports a mapping that names nothing, since only it knows the other keys allowed there.
    let Some(item) = found.map(|item| &mut composition.items[item]) else { return Ok(()) };
    if let Some(setting) = item.layers.first().filter(|_| item.kind() == Kind::Parameter) {
        return Err(error(format!("`{path}` is both set for all rows and read from data"))
            .label(&setting.change.span, "set here")
            .label(&path.name.span, "mapped to a column here")
            .hint("remove one of the two"));
    }
    item.from_data = matches!(item.declared, Declared::Input(_));
    Ok(())
}

fn give(composition: &mut Composition, given: &Given, spares_unknown: bool) -> Result<(), Diagnostic> {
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
    let change = change_of(Verb::Replace, path, variables, &given.value);
    let row = given.row.as_ref().map(|(_, row)| *row);
    let found = targets(composition, &change, &Site::of(row_entity.unwrap_or(composition.subject)));
    for target in if spares_unknown { found.unwrap_or_default() } else { found? } {
        if row_entity.is_some_and(|entity| entity != composition.items[target].site.entity) {
            return Err(error(format!("`{}` does not belong to this row", composition.full_name(target)))
                .at(&path.span())
                .hint("give it on a `given` line of its own"));
        }
        let item = &mut composition.items[target];
        check_fit(item, &change)?;
        // `given sex = male, spouse.sex = female` gives all instances one value, and then one its own.
        let is_narrower = |layer: &Layer| {
            path.to_string().ends_with(&item.name.text) && !layer.change.path.to_string().ends_with(&item.name.text)
        };
        let is_same = |layer: &&Layer| layer.is_given() && layer.row == row && layer.opening_only == opening_only;
        if let Some(first) = item.layers.iter().filter(is_same).find(|layer| !is_narrower(layer)) {
            return Err(given_twice(path, &first.change.path));
        }
        item.layers.push(Layer { row, opening_only, ..Layer::of(&change) });
    }
    Ok(())
}

fn given_twice(path: &Path, first: &Path) -> Diagnostic {
    error(format!("`{path}` is given twice"))
        .label(&path.span(), "given again here")
        .label(&first.span(), "first given here")
        .hint("keep one of the two")
}

fn change_of(verb: Verb, path: &Path, variables: Vec<Name>, value: &Expression) -> Arc<Change> {
    Arc::new(Change { verb, path: path.clone(), variables, body: Body::plain(value.clone()), span: value.span.clone() })
}
