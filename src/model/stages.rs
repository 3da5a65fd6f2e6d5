//! The stages through which a recipe becomes a model, in order.

use super::compose::{Composition, PRELUDE};
use super::library::Library;
use super::recipe::Recipe;
use super::site::Site;
use super::{Entity, Model, ROOT, amend, amendments, ending, ledgers, needs, states, timing, typing};
use crate::syntax::ast::Name;
use crate::syntax::diagnostic::{Outcome, error};
use crate::syntax::source::{Source, Span};

pub fn build(library: &Library, recipe: &Recipe) -> Outcome<Model> {
    let blocks = recipe.rules.iter().chain(&recipe.product_amendments).chain(&recipe.amendments);
    let composition = library.reading_ahead(blocks.collect(), || compose(library, recipe))?;
    let mut model = typing::check(library, composition, recipe)?;
    ending::apply(&mut model)?;
    ledgers::order_sums(&mut model);
    timing::analyse(&mut model)?;
    Ok(model)
}

/// The names of all the rules that a recipe brings in.
pub fn rules_of(library: &Library, recipe: &Recipe) -> Vec<String> {
    compose(library, recipe)
        .map(|composition| composition.rules.into_iter().map(|rule| rule.name).collect())
        .unwrap_or_default()
}

fn compose(library: &Library, recipe: &Recipe) -> Outcome<Composition> {
    let mut composition = Composition::default();
    composition.entities.0.push(Entity { name: "product".into(), parent: None });
    let prelude = Name::of(Span::whole(&Source::library("prelude", PRELUDE)));
    composition.add_rule(library, &prelude, &Site::of(ROOT));
    composition.prelude = composition.names.iter().map(|((_, name), id)| (name.clone(), *id)).collect();
    for rule in &recipe.rules {
        if !recipe.is_partial && library.rules.get(rule).is_some_and(|rule| rule.is_for_any_entity) {
            let fault = error(format!("the rule `{}` takes its entity from the rule that uses it", rule.text));
            let hint = format!("list a rule of your own: `rule mine for policy {{ use {} }}`", rule.text);
            composition.faults.push(fault.at(&rule.span).hint(hint));
        }
        composition.add_rule(library, rule, &Site::of(ROOT));
    }
    let first = recipe.rules.first().and_then(|rule| library.rules.get(rule)?.entity.as_ref());
    composition.subject = first.and_then(|entity| composition.entities.find(&entity.text)).unwrap_or(ROOT);
    for entity in &recipe.entities {
        let found = composition.entity(library, entity);
        composition.faults.keep(found);
    }
    let amendments = amendments::gather(&mut composition, library, recipe);
    composition.check_instance_names();
    states::write_out(&mut composition);
    ending::write_out(&mut composition, !recipe.is_partial);
    // Without all the rules and amendments asked for, every further error would be a false one.
    std::mem::take(&mut composition.faults).or(())?;
    needs::meet(&mut composition, library, recipe.is_partial);
    amend::apply(&mut composition, recipe, &amendments);
    Ok(composition)
}
