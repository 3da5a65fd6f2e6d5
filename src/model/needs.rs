//! Finds what meets each `needs`. One that a `use` binds, or that nothing meets, gets an item to stand in for it.

use super::compose::{Composition, Stated};
use super::item::{Declared, Item};
use super::library::Library;
use super::site::Site;
use super::{Origin, ROOT};
use crate::syntax::ast::{self, Block, Member, Name, Path};
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use std::sync::Arc;

pub(super) fn meet(composition: &mut Composition, library: &Library, is_partial: bool) {
    // An instance may meet the need of one within it with a value that is bound to it.
    for only_bound in [true, false] {
        for position in 0..composition.needs.len() {
            let Stated { what: (path, unit, span), site, origin } = &composition.needs[position];
            let binds = |bound: &super::compose::Bound| {
                bound.instance.is_same(site) && bound.change.path.to_string() == path.to_string()
            };
            let is_bound = composition.bound.iter().any(binds);
            let provider =
                if is_bound { composition.at_site(site, path) } else { composition.provider(site, &path.name) };
            if provider.is_some() || is_bound != only_bound {
                continue;
            }
            if !is_partial && !is_bound {
                let fault = unmet(composition, library, path, site, origin);
                composition.faults.push(fault);
            }
            let input = ast::Input {
                path: path.clone(),
                is_column: false,
                unit: Some(unit.clone()),
                default: None,
                is_optional: false,
                limits: None,
                span: span.clone(),
            };
            let stand_in = Item::new(&path.name, site.clone(), Declared::Input(Arc::new(input)), span, origin.clone());
            let added = composition.add_item(stand_in);
            composition.faults.keep(added);
        }
    }
}

impl Composition {
    /// A need is met by its own entity only: a parent's namesake is usually a total, and would be a wrong number.
    pub fn provider(&self, site: &Site, name: &Name) -> Option<usize> {
        let inner = site.instances().map(|instance| format!("{}.{}", instance.name, name.text));
        let look = |text: String| [site.entity, ROOT].into_iter().find_map(|owner| self.named(owner, &text, name));
        inner.chain([name.text.clone()]).find_map(look)
    }
}

fn unmet(composition: &Composition, library: &Library, path: &Path, site: &Site, origin: &Origin) -> Diagnostic {
    let (entities, name) = (&composition.entities, &path.name.text);
    let wanted = entities.qualified(site.entity, name);
    let fault = error(format!("the rule `{}` needs `{wanted}`, which nothing defines", origin.name)).at(&path.span());
    if let Some((used, _)) = composition.instances.iter().find(|(_, known)| known.is_same(site)) {
        let hint = format!("give it there: `as {} {{ {name} = ... }}`", used.text);
        return fault.label(&used.span, "in this instance").hint(hint);
    }
    let provides = |rule: &&Arc<Block>| {
        rule.members.iter().filter_map(defined_path).any(|defined| {
            let owner = defined.entity.as_ref().or(rule.entity.as_ref());
            defined.name.text == *name && owner.is_none_or(|owner| owner.text == entities.name(site.entity))
        })
    };
    let providers: Vec<&str> = library
        .rules
        .all()
        .filter(|rule| !rule.span.source.holds_fixtures())
        .filter(provides)
        .map(|rule| rule.name.text.as_str())
        .collect();
    if !providers.is_empty() {
        return fault.hint(format!("add a rule that provides it: {}", listed(providers, "or")));
    }
    match entities.lineage(site.entity).find_map(|ancestor| composition.names.get(&(ancestor, name.clone()))) {
        Some(above) => {
            fault.hint(format!("to read the parent's value, write `needs {}`", composition.full_name(*above)))
        }
        None => fault
            .suggest(name, composition.items.iter().map(|item| &item.name.text))
            .or_hint(format!("define it in a rule, or read it from data with `column {name}: ...`")),
    }
}

fn defined_path(member: &Member) -> Option<&Path> {
    match member {
        Member::Input(input) => Some(&input.path),
        Member::Formula(formula) => Some(&formula.path),
        _ => None,
    }
}
