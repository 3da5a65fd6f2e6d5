//! Which item a name means: where a formula reads it, and where a change aims at it.

use super::compose::Composition;
use super::item::{Declared, Item};
use super::site::Site;
use super::{EntityId, Kind, ROOT};
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::{Diagnostic, error, listed};

impl Composition {
    pub fn prelude(&self, name: &str) -> Option<usize> {
        self.prelude.get(name).copied()
    }

    pub fn full_name(&self, item: usize) -> String {
        let item = &self.items[item];
        self.entities.qualified(if item.kind() == Kind::Result { ROOT } else { item.site.entity }, &item.name.text)
    }

    /// The item of one entity that has this text for its name, as the writer of `written` sees it.
    pub fn named(&self, entity: EntityId, text: &str, written: &Name) -> Option<usize> {
        let key = (entity, text.to_owned());
        let hidden =
            if self.hidden.is_empty() || !written.span.source.is_built_in() { None } else { self.hidden.get(&key) };
        hidden.or_else(|| self.names.get(&key)).copied()
    }

    /// The entity that a path starts with, if it does, and the rest of it.
    pub fn split(&self, path: &Path, site: &Site) -> (Option<EntityId>, String) {
        let is_instance = |word: &Name| {
            word.span.source.is_built_in() && self.instances.iter().any(|(name, _)| name.text == word.text)
        };
        let word = path.entity.as_ref().filter(|word| !is_instance(word));
        match word.and_then(|word| site.entity_for(&word.text).or_else(|| self.entities.find(&word.text))) {
            Some(entity) => (Some(entity), path.name.text.clone()),
            None => (None, path.to_string()),
        }
    }

    /// What a formula reads: a name of its instance, else of the entity that is written, else of its own entity or
    /// of an ancestor.
    pub fn find(&self, path: &Path, site: &Site, wanted: impl Fn(Kind) -> bool) -> Option<usize> {
        let (entity, name) = self.split(path, site);
        let is_wanted = |id: &usize| wanted(self.items[*id].kind());
        let look = |text: &str| match entity {
            Some(entity) => self.named(entity, text, &path.name).filter(is_wanted),
            None => self
                .entities
                .lineage(site.entity)
                .find_map(|owner| self.named(owner, text, &path.name).filter(is_wanted)),
        };
        let inner = site.instances().find_map(|instance| look(&format!("{}.{name}", instance.name)));
        let outer = look(&name);
        // An amendment reads its own parameter, whatever names the instance that it changes may have.
        let is_beside = |id: &usize| self.items[*id].origin.span.contains(&path.name.span);
        let found = inner.filter(is_beside).or(outer.filter(is_beside)).or(inner).or(outer)?;
        // A user's column `date` is not the date that the library means.
        let is_captured = entity.is_none() && path.name.span.source.in_library && !self.items[found].is_built_in();
        Some(self.prelude(&name).filter(|id| is_captured && is_wanted(id)).unwrap_or(found))
    }

    /// The items that a change names. It looks in the entity that is written, else in that of `site`, else for the
    /// only one of that name. A name that only instances have reaches them all, and so does `rule.name`.
    pub fn targets(&self, path: &Path, site: &Site, sets: bool) -> Result<Vec<usize>, Diagnostic> {
        let (entity, name) = self.split(path, site);
        let named = |entity: EntityId| self.named(entity, &name, &path.name);
        let mut found: Vec<usize> = match entity {
            Some(entity) => named(entity).into_iter().collect(),
            None => match named(site.entity).or_else(|| named(ROOT)) {
                Some(item) => vec![item],
                None => self.entities.ids().filter_map(named).collect(),
            },
        };
        let is_input = |id: &usize| matches!(self.items[*id].declared, Declared::Input(_));
        let mut copies = self.in_instances(entity, &name);
        if sets && !found.iter().any(is_input) && copies.iter().any(is_input) {
            found.clear();
        }
        for list in [&mut found, &mut copies].into_iter().filter(|list| sets && list.iter().any(is_input)) {
            list.retain(is_input);
        }
        let choose = |what: &str, ids: &[usize]| {
            let names = listed(ids.iter().map(|item| self.full_name(*item)), "or");
            error(format!("several {what} have a `{name}`")).at(&path.span()).hint(format!("write {names}"))
        };
        match (&found[..], &copies[..]) {
            ([_], _) => Ok(found),
            ([_, _, ..], _) => Err(choose("entities", &found)),
            ([], [first, ..]) if copies.iter().all(|id| self.items[*id].is_copy_of(&self.items[*first])) => Ok(copies),
            ([], [_, ..]) => Err(choose("rules", &copies)),
            ([], []) => self.in_uses_or_results(path, &name, sets),
        }
    }

    /// The items of instances that have this name in their own rule.
    pub fn in_instances(&self, entity: Option<EntityId>, name: &str) -> Vec<usize> {
        let fits = |item: &Item| {
            item.site.instance.is_some()
                && item.inner_name() == name
                && entity.is_none_or(|own| own == item.site.entity)
        };
        if self.instances.is_empty() {
            vec![]
        } else {
            (0..self.items.len()).filter(|id| fits(&self.items[*id])).collect()
        }
    }

    /// The sites at which a rule is computed or, if it is no rule's name, those of the instances of this name.
    pub fn sites_of(&self, name: &str) -> Vec<Site> {
        let of_rule = self.uses.iter().filter(|used| used.origin.name == name).map(|used| used.site.clone());
        let sites: Vec<Site> = of_rule.collect();
        let named = self.instances.iter().map(|(_, site)| site).filter(|site| site.instance_name() == Some(name));
        if sites.is_empty() { named.cloned().collect() } else { sites }
    }

    /// The item that a rule computed at this site has under a name.
    pub fn at_site(&self, site: &Site, path: &Path) -> Option<usize> {
        let (entity, name) = self.split(path, site);
        let name = site.qualified(&name);
        let value =
            [entity.unwrap_or(site.entity), ROOT].into_iter().find_map(|own| self.named(own, &name, &path.name));
        value.or_else(|| self.results.get(&name).copied())
    }

    fn in_uses_or_results(&self, path: &Path, name: &str, sets: bool) -> Result<Vec<usize>, Diagnostic> {
        let sites = path.entity.as_ref().map(|rule| self.sites_of(&rule.text)).unwrap_or_default();
        let inner = Path { entity: None, name: path.name.clone() };
        let mut found: Vec<usize> = sites.iter().filter_map(|site| self.at_site(site, &inner)).collect();
        if !found.is_empty() && found.len() < sites.len() {
            let names = listed(found.iter().map(|id| self.full_name(*id)), "or");
            let fault = error(format!("only some uses of the rule have their own `{}`", path.name.text));
            return Err(fault
                .at(&path.span())
                .hint(format!("write {names}, and change what the others read by its name")));
        }
        found.extend(self.results.get(&path.to_string()).filter(|_| found.is_empty()));
        found.dedup();
        if !found.is_empty() {
            return Ok(found);
        }
        let is_input = |id: &usize| matches!(self.items[*id].declared, Declared::Input(_));
        let known = (0..self.items.len()).filter(|id| !sets || is_input(id));
        let known = known.flat_map(|id| [self.items[id].name.text.clone(), self.full_name(id)]);
        let by_heading =
            self.items.iter().find(|item| item.name.text.replace('.', "_") == name && item.name.text != name);
        let fault =
            error(format!("the product has no {} named `{path}`", if sets { "parameter" } else { "definition" }));
        Err(match by_heading {
            Some(item) => fault.hint(format!("did you mean `{}`?", item.name.text)),
            None => fault.suggest(&path.to_string(), known),
        }
        .at(&path.span())
        .or_hint("`avenant doc` lists the names of a product; the rule that defines this one may be missing"))
    }
}
