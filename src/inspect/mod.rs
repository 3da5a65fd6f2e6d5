//! Checks one rule file without data, as an editor needs: within the product beside it if there is one. Its other rules
//! are checked alone, and what means nothing alone is checked within a built-in product.

mod hosts;
mod trial;

use crate::compile;
use crate::data::Location;
use crate::model::{self, Library, Model, Recipe};
use crate::product::{Files, LibraryFile, Options, PRODUCT_FILE, Product, library_with};
use crate::projection::Composed;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, warning};
use crate::syntax::source::Source;
use crate::syntax::{ast, parse_file};
use crate::testing::recipe_of;
use hosts::{Hosts, Part};
use std::sync::Arc;
use trial::alone;

#[derive(Default)]
pub struct Inspection {
    pub diagnostics: Vec<Diagnostic>,
    pub library: Library,
    pub file: Option<Arc<ast::File>>,
    /// The models in which the file's names were resolved.
    pub models: Vec<Model>,
    /// Whether an amendment was left unchecked, for want of its product.
    pub is_incomplete: bool,
}

pub fn inspect(location: &Location, files: &Arc<Files>) -> Inspection {
    let mut inspection = Inspection::default();
    let mut faults = Faults::default();
    let loaded = inspection.load(location, files);
    if let Some((file, whole)) = faults.keep(loaded) {
        inspection.check(&file, whole, files, &mut faults);
    }
    Inspection { diagnostics: faults.0, ..inspection }
}

impl Inspection {
    /// Gathers the library that the file sees. Gives the file, and the recipe of the product beside it.
    fn load(&mut self, location: &Location, files: &Arc<Files>) -> Outcome<(Arc<ast::File>, Option<Recipe>)> {
        self.library = library_with([])?;
        let source = files.source(location)?;
        let beside = Some(location.folder().join(PRODUCT_FILE)).filter(Location::is_file);
        if let Some(known) = LibraryFile::recognise(location, &source.text).filter(|_| beside.is_none()) {
            let file = Arc::new(parse_file(&Source::library(&source.name, &source.text))?);
            self.library = known.others(files);
            self.library.add(self.file.insert(file.clone()))?;
            return Ok((file, None));
        }
        let file = self.file.insert(files.rules(location)?).clone();
        let Some(product) = beside else {
            // The faults of a neighbour are its own; they show when that file is checked.
            self.library.add(&file)?;
            let neighbours = files.rules_beside(location).into_iter().filter(|other| other != location);
            for other in neighbours.filter_map(|other| files.rules(&other).ok()) {
                _ = self.library.add(&other);
            }
            return Ok((file, None));
        };
        let product = Product::at(product, files.clone())?;
        let mut composed = Composed::new(&product, &Options::default())?;
        if !product.rule_files.iter().any(|(known, _)| known == location) {
            composed.library.add(&file)?;
        }
        self.library = composed.library;
        Ok((file, Some(composed.recipe)))
    }

    fn check(&mut self, file: &ast::File, whole: Option<Recipe>, files: &Arc<Files>, faults: &mut Faults) {
        let library = self.library.clone();
        let hosts = Hosts::new(&library, whole.as_ref(), files);
        for recipe in whole.iter().chain([&alone(vec![])]) {
            self.keep(model::build(&library, recipe), faults);
        }
        let in_product = whole.as_ref().map(|recipe| model::rules_of(&library, recipe)).unwrap_or_default();
        for rule in file.rules.iter().filter(|rule| !in_product.contains(&rule.name.text)) {
            let part = Part::Rule(rule.clone());
            // A piece of a larger rule may read the names of the other pieces.
            let built = model::build(&library, &alone(vec![rule.name.clone()])).or_else(|found| {
                let is_piece = file.source.in_library || !part.users(&library).is_empty();
                match is_piece.then(|| hosts.check(&part)) {
                    Some(Ok(model)) => Ok(model),
                    Some(Err(hosted)) if hosted.0.len() < found.0.len() => Err(hosted),
                    _ => Err(found),
                }
            });
            self.keep(built, faults);
        }
        // An amendment means nothing without the rules that it changes: those of its tests, or of a product.
        let is_tested = |name: &str| {
            file.tests.iter().any(|test| !test.rules.is_empty() && test.amendments.iter().any(|used| used.text == name))
        };
        for amendment in file.amendments.iter().filter(|amendment| !is_tested(&amendment.name.text)) {
            let built = match &whole {
                Some(whole) => {
                    model::build(&library, &Recipe { amendments: vec![amendment.name.clone()], ..whole.clone() })
                }
                None => hosts.check(&Part::Amendment(amendment.clone())),
            };
            match built {
                Err(found) if whole.is_none() && hosts.is_for_another_product(&found) => {
                    self.is_incomplete = true;
                    faults.push(unchecked(amendment, &found));
                }
                built => self.keep(built, faults),
            }
        }
        for test in &file.tests {
            self.keep(recipe_of(test, whole.clone()).and_then(|recipe| model::build(&library, &recipe)), faults);
        }
    }

    fn keep(&mut self, built: Outcome<Model>, faults: &mut Faults) {
        let Some(model) = faults.keep(built) else { return };
        faults.keep(compile::verify(&model));
        for warning in &model.warnings {
            faults.push(warning.clone());
        }
        self.models.push(model);
    }
}

fn unchecked(amendment: &ast::Block, found: &Faults) -> Diagnostic {
    let name = &amendment.name;
    let notice = warning(format!("the amendment `{}` was not checked: it fits no built-in product", name.text));
    let notes = found.0.iter().take(3).map(|fault| fault.message.clone()).collect();
    Diagnostic { notes, ..notice }.at(&name.span).hint(format!(
        "keep it beside its {PRODUCT_FILE}, or run `avenant check PRODUCT --with {}`",
        name.span.source.name
    ))
}
