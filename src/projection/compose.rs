//! Gathers what a product and its options say into the recipe of a model.

use crate::book::{self, DataSource};
use crate::compile;
use crate::data::Location;
use crate::model::{self, Library, Model, Recipe};
use crate::product::setting::{assignment, constant, path, setting};
use crate::product::specification::Specification;
use crate::product::yaml::Document;
use crate::product::{Files, ModelKey, Options, Product, built_in_library};
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use std::sync::Arc;

/// A product composed with its options, before any table of data is read.
pub struct Composed {
    pub library: Library,
    pub recipe: Recipe,
    pub sources: Vec<DataSource>,
    /// The files that have been used so far.
    pub read: Vec<Location>,
}

impl Composed {
    pub fn new(product: &Product, options: &Options) -> Outcome<Composed> {
        let parts = product.parts.iter().map(|part| &part.location);
        let rule_files = product.rule_files.iter().map(|(location, _)| location);
        let read = parts.chain(rule_files).cloned().collect();
        let sources = book::sources(product, options)?;
        let mut composed = Composed { library: built_in_library()?, recipe: Recipe::default(), sources, read };
        let mut faults = Faults::default();
        for (_, file) in &product.rule_files {
            faults.keep(composed.library.add(file));
        }
        for argument in &options.with {
            let names = faults.keep(composed.amendments_in(argument, options, &product.files));
            composed.recipe.amendments.extend(names.into_iter().flatten());
        }
        for source in composed.sources.iter().filter(|source| source.name.text == book::PARAMETERS) {
            let settings = faults.keep(book::parameters(product, source, &mut vec![]));
            composed.recipe.product_settings.extend(settings.into_iter().flatten());
        }
        for part in &product.parts {
            composed.add_part(&part.specification, &part.document, &mut faults);
        }
        if faults.0.is_empty() {
            faults.keep(composed.require_dates(&product.location()));
        }
        composed.add_options(options, &mut faults);
        faults.or(composed)
    }

    pub fn model(&self) -> Outcome<Arc<Model>> {
        let model = model::build(&self.library, &self.recipe)?;
        compile::verify(&model)?;
        Ok(Arc::new(model))
    }

    pub fn model_key(&self, product: &Product, options: &Options) -> ModelKey {
        let parameter_files = self.sources.iter().filter(|source| source.name.text == book::PARAMETERS);
        ModelKey {
            parts: product.parts.iter().map(|part| part.location.clone()).collect(),
            parameter_files: parameter_files.map(|source| source.location.clone()).collect(),
            parameters_by_row: self.recipe.data_parameters.iter().map(Path::to_string).collect(),
            parameters_stated: self.recipe.product_settings.iter().map(|setting| setting.path.to_string()).collect(),
            data_names: self.recipe.data_names.clone(),
            amendments: options.with.clone(),
            settings: options.set.clone().into_iter().collect(),
            law_date: options.law_date.clone(),
            only_results: options.only.clone(),
        }
    }

    /// What `--with` means: an amendment's name, or a file whose amendments all apply.
    fn amendments_in(&mut self, argument: &str, options: &Options, files: &Files) -> Outcome<Vec<Name>> {
        let location = options.locate(argument);
        let is_known = self.library.amendments.named(argument).is_some();
        if !location.has_extension(&["avn"]) && (is_known || !location.is_file()) {
            return Ok(vec![Name::given("--with", argument)]);
        }
        let file = files.rules(&location)?;
        if !self.read.iter().any(|known| known.is_same(&location)) {
            self.library.add(&file)?;
            self.read.push(location.clone());
        }
        if file.amendments.is_empty() {
            let fault = error(format!("{location} has no amendment"));
            return Err(fault.hint("write `amendment name { set ... }`").into());
        }
        Ok(file.amendments.iter().map(|amendment| amendment.name.clone()).collect())
    }

    /// Adds what one product file says. It overrides those that it extends.
    fn add_part(&mut self, specification: &Specification, document: &Document, faults: &mut Faults) {
        let recipe = &mut self.recipe;
        recipe.rules.extend(specification.rules.iter().map(|rule| document.name(&["rules"], rule)));
        let amendments = specification.amendments.iter().map(|name| document.name(&["amendments"], name));
        recipe.product_amendments.extend(amendments);

        let own_sources = self.sources.iter().filter(|source| source.document.0.name == document.0.name);
        let mapped: Vec<Path> = own_sources.flat_map(DataSource::mapped_paths).collect();
        recipe.product_settings.retain(|earlier| !mapped.iter().any(|path| path.name.text == earlier.path.name.text));
        recipe.data_parameters.retain(|earlier| !specification.parameters.contains_key(&earlier.name.text));
        recipe.data_parameters.extend(mapped);

        let date = specification.valuation_date.iter().map(|date| (vec!["valuation_date"], date));
        let horizon = specification.horizon.iter().map(|horizon| (vec!["horizon"], &horizon.0));
        let parameters = specification.parameters.iter().map(|(name, value)| (vec!["parameters", name], &value.0));
        for (keys, value) in date.chain(horizon).chain(parameters) {
            let key = Some(document.key(&keys)).filter(|key| Some(&key.text()) == keys.last());
            let key = key.unwrap_or_else(|| Name::given(&document.0.name, keys[keys.len() - 1]).span);
            recipe.product_settings.extend(faults.keep(setting(&key, &document.value(&keys, value))));
        }
        if let Some(step) = specification.step {
            recipe.product_settings.extend(faults.keep(constant("steps_per_year", &step.per_year().to_string())));
        }
    }

    fn require_dates(&self, product: &Location) -> Result<(), Diagnostic> {
        for (key, example) in [("valuation_date", "2025-12-31"), ("horizon", "30 years")] {
            if !self.recipe.product_settings.iter().any(|setting| setting.path.name.text == key) {
                return Err(error(format!("{product} has no `{key}`")).hint(format!("add `{key}: {example}`")));
            }
        }
        Ok(())
    }

    fn add_options(&mut self, options: &Options, faults: &mut Faults) {
        let recipe = &mut self.recipe;
        // What a study gives row by row takes the place of any value that the product sets.
        let in_memory = self.sources.iter().filter(|source| matches!(source.location, Location::Memory(..)));
        let by_row = options.by_row.keys().map(|name| path(&Name::given("set_rows", name).span));
        for given in in_memory.flat_map(DataSource::mapped_paths).chain(by_row) {
            recipe.product_settings.retain(|earlier| earlier.path.name.text != given.name.text);
            recipe.data_parameters.push(given);
        }
        recipe.data_names = self.sources.iter().map(|source| source.name.text.clone()).collect();
        recipe.only_results = options.only.iter().map(|name| Name::given("--only", name)).collect();
        for (name, value) in &options.set {
            recipe.settings.extend(faults.keep(assignment("--set", name, "=", value)));
        }
        if let Some(date) = &options.law_date {
            recipe.settings.extend(faults.keep(assignment("--law-date", "law_date", "=", date)));
        }
    }
}
