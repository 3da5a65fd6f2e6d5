//! Finds the amendments that are asked for, adds what they declare, and puts them in order.

use super::compose::{Composition, origin};
use super::library::Library;
use super::recipe::Recipe;
use super::site::Site;
use crate::syntax::ast::{Block, Member, Name};
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use crate::syntax::with_stack;
use std::sync::Arc;

/// An amendment in use.
pub(super) struct Applied {
    pub block: Arc<Block>,
    pub reach: Reach,
    /// The positions, in its group, of all those that it comes after.
    pub follows: Vec<usize>,
}

pub(super) enum Reach {
    /// It is written for an entity, or for the whole product.
    Entity(Site),
    /// It is written for a rule, or is aimed at one instance. It applies once at each of these sites.
    Uses(Vec<Site>),
}

/// Those that follow `with` in a `use`, the product's, and the command's. A later group prevails.
pub(super) type Groups = [Vec<Applied>; 3];

pub(super) fn gather(composition: &mut Composition, library: &Library, recipe: &Recipe) -> Groups {
    let mut groups = Groups::default();
    for (group, names) in [(1, &recipe.product_amendments), (2, &recipe.amendments)] {
        for name in names {
            add(composition, library, name, None, &mut groups[group]);
        }
    }
    // An amendment may bring instances, so those that are for a rule wait until all its uses are known.
    let mut next = 0;
    while let Some((name, site)) = composition.own_amendments.get(next).cloned() {
        add(composition, library, &name, Some(site), &mut groups[0]);
        next += 1;
    }
    for group in &mut groups {
        add_fallbacks(composition, library, group);
    }
    let mut done: Vec<(Arc<Block>, Site)> = vec![];
    for applied in groups.iter_mut().flatten() {
        add_at_uses(composition, library, applied, &mut done);
    }
    for (name, _) in composition.own_amendments.split_off(next) {
        let fault = error("an amendment for a rule cannot bring an amended instance").at(&name.span);
        composition.faults.push(fault.hint("move this `use` to a rule, or to an amendment for an entity"));
    }
    groups.map(|group| composition.faults.keep(ordered(group)).unwrap_or_default())
}

/// `aim` is the one instance that it must reach, as `spouse.select_table` also says.
fn add(composition: &mut Composition, library: &Library, name: &Name, aim: Option<Site>, group: &mut Vec<Applied>) {
    if let Some((instance, amendment)) = name.text.rsplit_once('.').filter(|_| !name.text.contains(['/', '\\'])) {
        let sites = composition.sites_of(instance);
        if sites.is_empty() {
            return composition.faults.push(no_use(composition, instance, name));
        }
        let amendment = Name { text: amendment.to_owned(), span: name.span.clone() };
        return sites.into_iter().for_each(|site| add(composition, library, &amendment, Some(site), group));
    }
    let Some(block) = library.amendments.get(name) else { return composition.faults.push(unknown(library, name)) };
    let is_known = composition.amendments.iter().any(|known| known.span.text() == block.span.text());
    let is_for_uses = aim.is_some() || is_for_a_rule(composition, library, block);
    let is_repeated = |applied: &Applied| {
        let aims =
            |sites: &[Site]| sites.len() == aim.iter().len() && sites.iter().zip(&aim).all(|(a, b)| a.is_same(b));
        applied.block.span == block.span && matches!(&applied.reach, Reach::Uses(sites) if aims(sites))
    };
    if is_known && !is_for_uses || group.iter().any(is_repeated) {
        return;
    }
    if !is_known {
        composition.amendments.push(origin(block));
    }
    for earlier in block.after.iter().filter(|earlier| library.amendments.get(earlier).is_none()) {
        composition.faults.push(unknown(library, earlier));
    }
    if is_for_uses {
        let reach = Reach::Uses(aim.clone().into_iter().collect());
        group.push(Applied { block: block.clone(), reach, follows: vec![] });
        for used in used_names(block).filter(|used| is_amendment(library, block, used)) {
            let stays = library.amendments.get(used).is_some_and(|used| subject(used) == subject(block));
            with_stack(|| add(composition, library, used, aim.clone().filter(|_| stays), group));
        }
        return;
    }
    let site = composition.site_of(library, block, &Site::of(composition.subject));
    let Some(site) = composition.faults.keep(site) else { return };
    composition.add_block(library, block, &site, |composition, library, used, site| {
        match is_amendment(library, block, used) {
            true => with_stack(|| add(composition, library, used, None, group)),
            false => composition.add_rule(library, used, site),
        }
    });
    group.push(Applied { block: block.clone(), reach: Reach::Entity(site), follows: vec![] });
}

/// An amendment that gives way to its `otherwise` stays in the group, so that others may still come `after` it.
fn add_fallbacks(composition: &mut Composition, library: &Library, group: &mut Vec<Applied>) {
    let blocks: Vec<Arc<Block>> = group.iter().map(|applied| applied.block.clone()).collect();
    for (block, fallback) in blocks.iter().filter_map(|block| Some((block, block.fallback.as_ref()?))) {
        if !is_for_a_rule(composition, library, block) {
            let fault = error("only an amendment for a rule can have an `otherwise`").at(&fallback.span);
            composition.faults.push(fault.hint("remove it, or name a rule after `for`"));
        } else if library.amendments.get(fallback).is_none() {
            composition.faults.push(unknown(library, fallback));
        } else if subject(block).is_some_and(|rule| composition.sites_of(rule).is_empty()) {
            add(composition, library, fallback, None, group);
        }
    }
}

/// Adds the declarations of an amendment at each use that it reaches, and has not reached already.
fn add_at_uses(
    composition: &mut Composition,
    library: &Library,
    applied: &mut Applied,
    done: &mut Vec<(Arc<Block>, Site)>,
) {
    let (block, Reach::Uses(sites)) = (&applied.block, &mut applied.reach) else { return };
    if let Some(rule) = block.entity.as_ref().filter(|_| is_for_a_rule(composition, library, block)) {
        let uses = composition.sites_of(&rule.text);
        if uses.is_empty() && block.fallback.is_some() {
            return sites.clear();
        }
        let is_reached = |used: &Site| sites.is_empty() || sites.iter().any(|aim| aim.holds(used));
        *sites = uses.into_iter().filter(is_reached).collect();
        if sites.is_empty() {
            let fault = error(format!("the amendment `{}` has no `{}` to change", block.name.text, rule.text));
            let hint = format!("it applies where a rule says `use {}`", rule.text);
            return composition.faults.push(fault.at(&rule.span).hint(hint));
        }
    }
    sites.retain(|site| {
        !done.iter().any(|(other, known)| other.span.text() == block.span.text() && known.is_same(site))
    });
    for site in sites.iter() {
        done.push((block.clone(), site.clone()));
        composition.add_block(library, block, site, |composition, library, used, site| {
            if !is_amendment(library, block, used) {
                composition.add_rule(library, used, site);
            }
        });
    }
}

/// Whether what follows its `for` is a rule or an instance, and no entity.
fn is_for_a_rule(composition: &Composition, library: &Library, block: &Block) -> bool {
    block.entity.as_ref().is_some_and(|name| {
        let is_instance = || composition.instances.iter().any(|(instance, _)| instance.text == name.text);
        library.entities.get(name).is_none() && (library.rules.get(name).is_some() || is_instance())
    })
}

fn subject(block: &Block) -> Option<&str> {
    block.entity.as_ref().map(|name| name.text.as_str())
}

fn used_names(block: &Block) -> impl Iterator<Item = &Name> {
    block.members.iter().filter_map(|member| if let Member::Use(name) = member { Some(name) } else { None })
}

/// An amendment may use the rule of its own name.
fn is_amendment(library: &Library, user: &Block, used: &Name) -> bool {
    library.rules.get(used).is_none() || used.text != user.name.text && library.amendments.get(used).is_some()
}

fn unknown(library: &Library, name: &Name) -> Diagnostic {
    error(format!("there is no amendment named `{}`", name.text))
        .at(&name.span)
        .suggest(&name.text, library.amendments.names())
        .or_hint(
            "`avenant list` shows the built-in amendments; your own are found beside product.yaml, or by their file",
        )
}

fn no_use(composition: &Composition, instance: &str, name: &Name) -> Diagnostic {
    error(format!("there is no amendment named `{}`, and no instance named `{instance}`", name.text))
        .at(&name.span)
        .suggest(instance, composition.instances.iter().filter_map(|(_, site)| site.instance_name()))
        .or_hint("write an amendment's name, a file that ends in .avn, or `INSTANCE.AMENDMENT`")
}

/// An amendment follows those that it says it comes after, and those that it uses.
fn ordered(mut waiting: Vec<Applied>) -> Result<Vec<Applied>, Diagnostic> {
    let follows = |later: &Block, earlier: &Block| {
        later.span != earlier.span
            && later
                .after
                .iter()
                .chain(used_names(later))
                .chain(&later.fallback)
                .any(|name| name.text == earlier.name.text)
    };
    let mut applied: Vec<Applied> = vec![];
    while let Some(first) = waiting.first() {
        let is_ready = |own: &Applied| !waiting.iter().any(|other| follows(&own.block, &other.block));
        let Some(ready) = waiting.iter().position(is_ready) else {
            let names = listed(waiting.iter().map(|own| &own.block.name.text), "and");
            return Err(error(format!("{names} each come after another"))
                .at(&first.block.name.span)
                .hint("remove one `after`"));
        };
        let mut next = waiting.remove(ready);
        let direct = applied.iter().enumerate().filter(|(_, earlier)| follows(&next.block, &earlier.block));
        next.follows = direct.flat_map(|(at, earlier)| earlier.follows.iter().copied().chain([at])).collect();
        next.follows.sort_unstable();
        next.follows.dedup();
        applied.push(next);
    }
    Ok(applied)
}
