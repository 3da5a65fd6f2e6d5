//! Checks one rule file without data, as an editor needs: within the product beside it if there is one, and each of
//! its other rules and tests alone.

use super::testing::{library_with, recipe_of};
use super::{Files, Options, PRODUCT_FILE, Product};
use crate::compile;
use crate::data::Location;
use crate::model::{self, Library, Model, Recipe};
use crate::syntax::ast;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome};
use std::sync::Arc;

#[derive(Default)]
pub struct Inspection {
    pub diagnostics: Vec<Diagnostic>,
    pub library: Library,
    pub file: Option<Arc<ast::File>>,
    /// The models in which the file's names were resolved.
    pub models: Vec<Model>,
}

pub fn inspect(location: &Location, files: &Arc<Files>) -> Inspection {
    let (mut inspection, mut faults) = (Inspection::default(), Faults::default());
    let recipes = inspection.recipes(location, files);
    for recipe in faults.keep(recipes).into_iter().flatten() {
        let Some(model) = faults.keep(model::build(&inspection.library, &recipe)) else { continue };
        faults.keep(compile::verify(&model));
        model.warnings.iter().for_each(|warning| faults.push(warning.clone()));
        inspection.models.push(model);
    }
    Inspection { diagnostics: faults.0, ..inspection }
}

impl Inspection {
    fn recipes(&mut self, location: &Location, files: &Arc<Files>) -> Outcome<Vec<Recipe>> {
        self.library = library_with([])?;
        let file = self.file.insert(files.rules(location)?).clone();
        let beside = Some(location.folder().join(PRODUCT_FILE)).filter(Location::is_file);
        let whole = match beside {
            Some(product) => {
                let product = Product::at(product, files.clone())?;
                let mut composed = product.compose(&Options::default())?;
                if !product.rule_files.iter().any(|(known, _)| known == location) {
                    composed.library.add(&file)?;
                }
                self.library = composed.library;
                Some(composed.recipe)
            }
            None => {
                // The faults of a neighbour are its own; they show when that file is checked.
                self.library.add(&file)?;
                let neighbours = location
                    .folder()
                    .files()
                    .into_iter()
                    .filter(|other| other.has_extension(&["avn"]) && other != location);
                neighbours.filter_map(|other| files.rules(&other).ok()).for_each(|other| _ = self.library.add(&other));
                None
            }
        };
        let in_product = whole.as_ref().map(|recipe| model::rules_of(&self.library, recipe)).unwrap_or_default();
        let alone = |rules: Vec<ast::Name>| Recipe { rules, is_partial: true, ..Recipe::default() };
        let mut recipes: Vec<Recipe> = whole.iter().cloned().chain([alone(vec![])]).collect();
        recipes.extend(
            file.rules
                .iter()
                .filter(|rule| !in_product.contains(&rule.name.text))
                .map(|rule| alone(vec![rule.name.clone()])),
        );
        // An amendment means nothing without the rules that it changes: those of the product, or of its tests.
        let is_tested = |name: &str| {
            file.tests.iter().any(|test| !test.rules.is_empty() && test.amendments.iter().any(|used| used.text == name))
        };
        for amendment in file.amendments.iter().filter(|amendment| !is_tested(&amendment.name.text)) {
            recipes
                .extend(whole.iter().map(|whole| Recipe { amendments: vec![amendment.name.clone()], ..whole.clone() }));
        }
        for test in &file.tests {
            recipes.push(recipe_of(test, whole.clone())?);
        }
        Ok(recipes)
    }
}
