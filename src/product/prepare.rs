//! Turns a product and its options into a projection that is ready to run.

use super::book::{self, DataSource, FileSummary};
use super::manifest::Manifest;
use super::{Files, Options, Product, built_in_library, economy, faults, scenario_set, scripts, tables};
use crate::compile;
use crate::data::Location;
use crate::economy::{Economy, PathBlock, Scenario};
use crate::engine::{Evaluator, Inputs, Point, Tuning};
use crate::model::operation::whole;
use crate::model::term::Form;
use crate::model::{self, Library, Model, Recipe, Setting};
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use crate::syntax::source::{Source, Span};
use crate::syntax::{calendar, parse_expression};

use std::sync::Arc;

const MOST_STEPS: f64 = 5000.0;

pub struct Projection {
    pub model: Arc<Model>,
    pub inputs: Inputs,
    pub economy: Economy,
    pub clock: Clock,
    pub has_curve: bool,
    pub manifest: Manifest,
    pub summaries: Vec<FileSummary>,
    pub warnings: Vec<Diagnostic>,
    pub tuning: Tuning,
    /// Where the product's parts are.
    pub parts: Vec<Location>,
    /// Where blocks of scenarios are kept for later runs.
    pub files: Arc<Files>,
}

#[derive(Clone, Copy)]
pub struct Clock {
    pub valuation_date: f64,
    pub steps_per_year: f64,
    pub steps: usize,
}

/// A product composed with its options, before any table of data is read.
pub struct Composed {
    pub library: Library,
    pub recipe: Recipe,
    pub sources: Vec<DataSource>,
    /// The files that have been used so far.
    pub read: Vec<Location>,
}

impl Composed {
    pub fn model(&self) -> Outcome<Arc<Model>> {
        let model = model::build(&self.library, &self.recipe)?;
        compile::verify(&model)?;
        Ok(Arc::new(model))
    }
}

impl Product {
    pub fn prepare(&self, options: &Options) -> Outcome<Projection> {
        let composed = self.compose(options)?;
        // Curves, scenarios, seeds and the rows of data files leave the model as it is.
        let parts: Vec<String> = self.parts.iter().map(|part| part.location.to_string()).collect();
        let parameters = composed.sources.iter().filter(|source| source.name.text == book::PARAMETERS);
        let parameters: Vec<String> = parameters.map(|source| source.location.to_string()).collect();
        let by_row: Vec<String> = composed.recipe.data_parameters.iter().map(Path::to_string).collect();
        let settings: Vec<String> =
            composed.recipe.product_settings.iter().map(|setting| setting.path.to_string()).collect();
        let Options { with, set, law_date, only, .. } = options;
        let key = format!(
            "{:?}",
            (parts, parameters, by_row, settings, &composed.recipe.data_names, with, set, law_date, only)
        );
        let model = self.files.model(key, || composed.model())?;
        self.project(model, composed, options)
    }

    pub fn compose(&self, options: &Options) -> Outcome<Composed> {
        let mut faults = Faults::default();
        let read =
            self.parts.iter().map(|part| &part.location).chain(self.rule_files.iter().map(|(location, _)| location));
        let sources = book::sources(self, options)?;
        let mut composed = Composed {
            library: built_in_library()?,
            recipe: Recipe::default(),
            sources,
            read: read.cloned().collect(),
        };
        self.rule_files.iter().for_each(|(_, file)| _ = faults.keep(composed.library.add(file)));
        for amendment in &options.with {
            let names = faults.keep(self.amendments_in(amendment, options, &mut composed));
            composed.recipe.amendments.extend(names.into_iter().flatten());
        }
        for source in composed.sources.iter().filter(|source| source.name.text == book::PARAMETERS) {
            composed
                .recipe
                .product_settings
                .extend(faults.keep(book::parameters(self, source, &mut vec![])).into_iter().flatten());
        }
        self.add_statements(&mut composed, &mut faults);
        // What a study gives row by row takes the place of any value that the product sets.
        let in_memory = composed
            .sources
            .iter()
            .filter(|source| matches!(source.location, Location::Memory(..)))
            .flat_map(DataSource::mapped_paths);
        for given in in_memory.chain(options.by_row.keys().map(|name| path(&Name::given("set_rows", name).span))) {
            composed.recipe.product_settings.retain(|earlier| earlier.path.name.text != given.name.text);
            composed.recipe.data_parameters.push(given);
        }
        composed.recipe.data_names = composed.sources.iter().map(|source| source.name.text.clone()).collect();
        composed.recipe.only_results = options.only.iter().map(|name| Name::given("--only", name)).collect();
        let law_date = options.law_date.iter().map(|date| ("--law-date", "law_date", date));
        for (flag, name, value) in
            options.set.iter().map(|(name, value)| ("--set", name.as_str(), value)).chain(law_date)
        {
            let source = Source::new(flag, format!("{name}={value}"));
            let (name, value) =
                (Span::new(&source, 0, name.len()), Span::new(&source, name.len() + 1, source.text.len()));
            composed.recipe.settings.extend(faults.keep(setting(path(&name), &value)));
        }
        faults.or(composed)
    }

    /// What `--with` means: an amendment's name, or a file whose amendments all apply.
    fn amendments_in(&self, argument: &str, options: &Options, composed: &mut Composed) -> Outcome<Vec<Name>> {
        let location = options.locate(argument);
        if !location.has_extension(&["avn"])
            && (composed.library.amendments.named(argument).is_some() || !location.is_file())
        {
            return Ok(vec![Name::given("--with", argument)]);
        }
        let file = self.files.rules(&location)?;
        if !composed.read.iter().any(|known| known.is_same(&location)) {
            composed.library.add(&file)?;
            composed.read.push(location.clone());
        }
        if file.amendments.is_empty() {
            return Err(error(format!("{location} has no amendment"))
                .hint("write `amendment name { set ... }`")
                .into());
        }
        Ok(file.amendments.iter().map(|amendment| amendment.name.clone()).collect())
    }

    /// Adds what the product files say. A file overrides those that it extends.
    fn add_statements(&self, Composed { recipe, sources, .. }: &mut Composed, faults: &mut Faults) {
        for part in &self.parts {
            let (specification, document) = (&part.specification, &part.document);
            recipe.rules.extend(specification.rules.iter().map(|rule| document.name(&["rules"], rule)));
            recipe
                .product_amendments
                .extend(specification.amendments.iter().map(|name| document.name(&["amendments"], name)));
            let mapped = sources
                .iter()
                .filter(|source| source.document.0.name == document.0.name)
                .flat_map(DataSource::mapped_paths);
            let mapped: Vec<Path> = mapped.collect();
            recipe
                .product_settings
                .retain(|earlier| !mapped.iter().any(|path| path.name.text == earlier.path.name.text));
            recipe.data_parameters.retain(|earlier| !specification.parameters.contains_key(&earlier.name.text));
            recipe.data_parameters.extend(mapped);
            let clock = [
                ("valuation_date", specification.valuation_date.as_ref()),
                ("horizon", specification.horizon.as_ref().map(|horizon| &horizon.0)),
            ];
            let clock = clock.into_iter().filter_map(|(key, value)| Some((vec![key], value?)));
            for (keys, value) in
                clock.chain(specification.parameters.iter().map(|(name, value)| (vec!["parameters", name], &value.0)))
            {
                let key = Some(document.key(&keys)).filter(|key| Some(&key.text()) == keys.last());
                let key = key.unwrap_or_else(|| Name::given(&document.0.name, keys[keys.len() - 1]).span);
                recipe.product_settings.extend(faults.keep(setting(path(&key), &document.value(&keys, value))));
            }
            if let Some(step) = specification.step {
                recipe.product_settings.extend(faults.keep(constant("steps_per_year", &step.per_year().to_string())));
            }
        }
        let location = self.location();
        for (key, example) in [("valuation_date", "2025-12-31"), ("horizon", "30 years")] {
            if !recipe.product_settings.iter().any(|setting| setting.path.name.text == key) && faults.0.is_empty() {
                faults.push(error(format!("{location} has no `{key}`")).hint(format!("add `{key}: {example}`")));
            }
        }
    }

    pub fn project(
        &self,
        model: Arc<Model>,
        Composed { sources, mut read, .. }: Composed,
        options: &Options,
    ) -> Outcome<Projection> {
        let mut economy_warnings = Faults::default();
        let stored = options
            .scenario_file
            .as_ref()
            .map(|file| scenario_set::read(&self.files, &options.locate(file), &mut read, &mut economy_warnings))
            .transpose()?;
        let mut faults = Faults::default();
        let curve = faults.keep(economy::curves(self, options, stored.as_deref(), &mut read, &mut economy_warnings));
        let book = faults.keep(book::read(self, &model, &sources, options));
        let Some((curve, mut book)) = curve.zip(book) else { return Err(faults) };
        refuse_borrowed_columns(&model, &book.summaries)?;
        book.inputs.scripts = scripts::load(&model, &book.inputs.symbols, &self.files, &mut read)?;
        tables::build(&model, &mut book.inputs, std::mem::take(&mut book.tables), curve.as_ref())?;
        // A file that has no rows may be why the horizon is wrong.
        let clock =
            Clock::of(&model, &book.inputs).map_err(|faults| Faults([book.warnings.clone(), faults.0].concat()))?;
        book.inputs.last_step = clock.steps;
        tables::tabulate(&model, &mut book.inputs);
        let economy =
            economy::build(self, options, &model, &book, curve.as_ref().map(|[quoted, _]| quoted), stored, clock)?;
        read.extend(sources.iter().map(|source| source.location.clone()));
        let manifest = Manifest::new(self, options, &model, &book.inputs, &economy, &read)?;
        let warnings = model.warnings.iter().cloned().chain(book.warnings).chain(economy_warnings.0).collect();
        let (inputs, summaries) = (book.inputs, book.summaries);
        Ok(Projection {
            model,
            inputs,
            economy,
            clock,
            has_curve: curve.is_some(),
            manifest,
            summaries,
            warnings,
            tuning: options.tuning.clone(),
            parts: self.parts.iter().map(|part| part.location.clone()).collect(),
            files: self.files.clone(),
        })
    }
}

/// Refuses rows that have a column of their own, where a rule that they use reads their parent's.
fn refuse_borrowed_columns(model: &Model, summaries: &[FileSummary]) -> Result<(), Diagnostic> {
    for borrowing in &model.borrowings {
        let files = summaries.iter().filter(|summary| summary.name == model.entities.name(borrowing.entity));
        let headings: Vec<&String> = files.flat_map(|summary| &summary.headings).collect();
        let is_given = |column: &&str| headings.iter().any(|heading| heading.eq_ignore_ascii_case(column));
        let namesakes: Vec<&str> = borrowing.columns.iter().map(String::as_str).filter(is_given).collect();
        if !namesakes.is_empty() {
            return Err(borrowing.refusal(model, &namesakes));
        }
    }
    Ok(())
}

pub(super) fn path(span: &Span) -> Path {
    let part = |start: usize, end: usize| Name::of(Span::new(&span.source, span.start + start, span.start + end));
    let dot = span.text().find('.');
    Path { entity: dot.map(|dot| part(0, dot)), name: part(dot.map_or(0, |dot| dot + 1), span.text().len()) }
}

pub(super) fn setting(path: Path, value: &Span) -> Outcome<Setting> {
    Ok(Setting { path, value: parse_expression(value)? })
}

pub fn constant(name: &str, value: &str) -> Outcome<Setting> {
    setting(path(&Name::given(name, name).span), &Span::whole(&Source::new(name, value)))
}

impl Clock {
    pub fn of(model: &Model, inputs: &Inputs) -> Outcome<Clock> {
        let read = |name: &str| -> Outcome<(f64, Span)> {
            let id = model.find_value(name)?;
            let term = &model.terms[model.definitions[id].value];
            if term.by_date || term.by_scenario {
                return Err(error(format!("`{name}` cannot vary by date or scenario"))
                    .at(&term.span)
                    .hint("use parameters and data only")
                    .into());
            }
            let value = Evaluator::new(model, inputs, None).definition(id, &[], Point::START);
            Ok((value.map_err(|fault| faults::describe(model, inputs, &fault, None))?, term.span.clone()))
        };
        let ((valuation_date, _), (steps_per_year, step_span), (horizon, span)) =
            (read("valuation_date")?, read("steps_per_year")?, read("horizon")?);
        if ![1.0, 4.0, 12.0, 24.0].contains(&steps_per_year) {
            let steps = listed(["year", "quarter", "month", "half-month"], "or");
            return Err(error("a year has 1, 4, 12 or 24 steps")
                .at(&step_span)
                .hint(format!("set `step:` to {steps}"))
                .into());
        }
        let terms = model.terms_under(vec![model.definitions[model.find_value("horizon")?].value]);
        if horizon <= 0.0 && terms.iter().any(|term| matches!(model.terms[*term].form, Form::Rows { .. })) {
            return Err(error("there is nothing to project: no row of the data runs beyond the valuation date")
                .label(&span, "the horizon is taken from the data")
                .hint("check the rows and `valuation_date`; to run all the same, state `horizon: 1 year`")
                .into());
        }
        let steps =
            whole(horizon * steps_per_year).filter(|steps| (1.0..=MOST_STEPS).contains(steps)).ok_or_else(|| {
                error(format!(
                    "the horizon is {} steps, and must be a whole number from 1 to {MOST_STEPS}",
                    horizon * steps_per_year
                ))
                .at(&span)
                .hint("write it in years or months, as in `horizon: 40 years`")
            })?;
        Ok(Clock { valuation_date, steps_per_year, steps: steps as usize })
    }

    /// The end of a step, in days since 1970.
    pub fn day(&self, step: usize) -> f64 {
        calendar::add_months(self.valuation_date, step as f64 * 12.0 / self.steps_per_year).unwrap_or(f64::NAN)
    }

    pub fn date(&self, step: usize) -> String {
        calendar::show(self.day(step))
    }
}

impl Projection {
    pub fn series_names(&self) -> Vec<&str> {
        self.model.series.iter().map(|name| name.text.as_str()).collect()
    }

    pub fn path(&self, scenario: Scenario) -> PathBlock {
        self.economy.path(scenario, &self.series_names())
    }

    /// The scenario that a user means by a number: 0 is the central one.
    pub fn scenario(&self, number: usize) -> Result<Scenario, Diagnostic> {
        if number > self.economy.scenarios {
            let fault = error(format!("there is no scenario {number}: the run has {}", self.economy.scenarios));
            return Err(
                fault.hint("scenarios count from 1, and 0 is the central one; `--scenarios` sets how many there are")
            );
        }
        Ok(Scenario::numbered(number))
    }
}
