//! Joins a model to its book, its economy and its clock.

use super::clock::Clock;
use super::compose::Composed;
use super::curves::opening_curves;
use super::horizon::clock_of;
use super::manifest::Manifest;
use super::{economy, memory, scripts, tables};
use crate::book::{Book, FileSummary, scenario_set};
use crate::compile::Plan;
use crate::data::Location;
use crate::economy::{Economy, PathBlock, Scenario};
use crate::engine::{Inputs, Job, Tuning};
use crate::model::Model;
use crate::product::{Files, Options, PartKind, Product, ScenariosKey};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use std::sync::Arc;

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
    pub parts: Vec<(PartKind, Location)>,
    /// Where blocks of scenarios are kept for later runs.
    pub files: Arc<Files>,
}

impl Projection {
    pub fn new(product: &Product, options: &Options) -> Outcome<Projection> {
        let composed = Composed::new(product, options)?;
        let model = product.files.model(composed.model_key(product, options), || composed.model())?;
        Projection::of_model(product, options, composed, model)
    }

    pub fn of_model(
        product: &Product,
        options: &Options,
        composed: Composed,
        model: Arc<Model>,
    ) -> Outcome<Projection> {
        let Composed { sources, mut read, .. } = composed;
        let mut economy_warnings = Faults::default();
        let stored = match &options.scenario_file {
            Some(file) => {
                Some(scenario_set::read(&product.files, &options.locate(file), &mut read, &mut economy_warnings)?)
            }
            None => None,
        };
        let mut faults = Faults::default();
        let curves = faults.keep(opening_curves(product, options, stored.as_deref(), &mut read, &mut economy_warnings));
        let book = faults.keep(Book::read(product, &model, &sources, options));
        let Some((curves, mut book)) = curves.zip(book) else { return Err(faults) };
        refuse_borrowed_columns(&model, &book.summaries)?;
        book.inputs.scripts = scripts::load(&model, &book.inputs.symbols, &product.files, &mut read)?;
        tables::build(&model, &mut book.inputs, std::mem::take(&mut book.tables), curves.as_ref())?;
        // A file that has no rows may be why the horizon is wrong.
        let clock = clock_of(&model, &book.inputs).map_err(|faults| faults.after(&book.warnings))?;
        book.inputs.last_step = clock.steps;
        tables::tabulate(&model, &mut book.inputs);
        let quoted = curves.as_ref().map(|curves| &curves.quoted);
        let economy = economy::build(product, options, &model, &book, quoted, stored, clock)?;
        read.extend(sources.iter().map(|source| source.location.clone()));
        Ok(Projection {
            manifest: Manifest::new(product, options, &model, &book.inputs, &economy, &read)?,
            warnings: model.warnings.iter().cloned().chain(book.warnings).chain(economy_warnings.0).collect(),
            model,
            inputs: book.inputs,
            economy,
            clock,
            has_curve: curves.is_some(),
            summaries: book.summaries,
            tuning: options.tuning.clone(),
            parts: product.part_locations(),
            files: product.files.clone(),
        })
    }

    pub fn job<'a>(&'a self, plan: &'a Plan) -> Job<'a> {
        Job { model: &self.model, plan, inputs: &self.inputs, tuning: &self.tuning, room: memory::room }
    }

    /// The values of each request of a plan, in one scenario.
    pub fn run_one(&self, plan: &Plan, scenario: Scenario) -> Result<Vec<Vec<f64>>, Diagnostic> {
        self.job(plan).run_one(&self.path(scenario))
    }

    pub fn scenarios_key(&self) -> ScenariosKey {
        let options = &self.manifest.options;
        ScenariosKey {
            generator: self.economy.generator.clone(),
            series: self.series_names().into_iter().map(String::from).collect(),
            product: self.manifest.product.clone(),
            data: options.data.clone(),
            tables: options.in_memory.iter().filter(|file| matches!(file, Location::Table(_))).cloned().collect(),
            scenario_file: options.scenario_file.clone(),
        }
    }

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
