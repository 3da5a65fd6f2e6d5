//! One run of a product.

use super::diagnostic::{Diagnostic, Error};
use super::product::Product;
use super::report::ReportFile;
use super::results::{Figure, Results};
use crate::data::Table;
use crate::model::EntityId;
use crate::projection::Projection;
use crate::report::{json, run_tables, tables};
use crate::run;
use crate::study::{Document, Summary};
use crate::syntax::diagnostic::Outcome;
use std::ops::Index;

/// What a run gives besides its results. Each part costs time and memory.
#[derive(Clone, Default)]
pub struct Detail {
    pub(crate) wanted: run::Detail,
    pub(crate) scenario: Option<usize>,
}

impl Detail {
    /// The results alone.
    pub fn new() -> Detail {
        Detail::default()
    }

    /// The product's outputs at each date.
    pub fn by_date(mut self) -> Detail {
        self.wanted.by_date = true;
        self
    }

    /// The results of each row.
    pub fn by_row(mut self) -> Detail {
        self.wanted.by_row = true;
        self
    }

    /// One more value by date and, with [`Detail::by_row`], by row and date.
    pub fn output(mut self, name: &str) -> Detail {
        self.wanted.outputs.push(name.into());
        self.by_date()
    }

    /// All that the charts of a report need: the outputs by date, in each scenario.
    pub fn for_report(mut self) -> Detail {
        self.wanted.keep_paths = true;
        self.by_date()
    }

    /// One scenario in place of them all, exactly as it is in the whole run. The central one is 0.
    pub fn scenario(self, number: usize) -> Detail {
        Detail { scenario: Some(number), ..self }
    }

    fn within(&self, projection: &Projection) -> Outcome<run::Detail> {
        let only = self.scenario.map(|number| projection.scenario(number)).transpose()?;
        Ok(run::Detail { only: only.or(self.wanted.only), ..self.wanted.clone() })
    }
}

/// A finished run. `run["pvfp"]` is one of its [`Results`].
pub struct Run {
    product: Product,
    pub(crate) projection: Projection,
    pub(crate) found: run::Run,
    results: Results,
}

impl Product {
    /// Projects and values the product.
    pub fn run(&self) -> Result<Run, Error> {
        self.run_with(&Detail::new())
    }

    /// The same, with figures by date or by row.
    ///
    /// ```
    /// use avenant::{Detail, Product};
    ///
    /// let fund = Product::load("euro-savings")?.scenarios(0);
    /// let run = fund.run_with(&Detail::new().output("policy.reserve"))?;
    /// assert!(run.by_date().numbers("policy.reserve").is_some_and(|reserves| reserves[0] > 0.0));
    /// # Ok::<(), avenant::Error>(())
    /// ```
    pub fn run_with(&self, detail: &Detail) -> Result<Run, Error> {
        let projection = self.control.on_threads(|| self.project())?;
        Ok(self.run_projection(projection, detail)?)
    }

    pub(crate) fn run_projection(&self, projection: Projection, detail: &Detail) -> Outcome<Run> {
        let mut progress = self.control.scenario_counter(projection.economy.scenarios);
        let found = self.control.execute(|| run::Run::new(&projection, &detail.within(&projection)?, &mut progress))?;
        Ok(Run::new(self, projection, found))
    }
}

impl Run {
    pub(crate) fn new(product: &Product, projection: Projection, found: run::Run) -> Run {
        Run { product: product.clone(), projection, results: Results::new(&found.figures), found }
    }

    /// Its results.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// What was read with a doubt, and the checks that failed without stopping the run.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.found.warnings)
    }

    /// `step`, `date`, and the mean of each output over the scenarios. It needs [`Detail::by_date`].
    pub fn by_date(&self) -> Table {
        run_tables::by_date(&self.found).into_columns()
    }

    /// The same, on the central path.
    pub fn by_date_central(&self) -> Table {
        run_tables::by_date_central(&self.found).into_columns()
    }

    /// `scenario`, and each result as that scenario alone gives it. The first row, scenario 0, is the central path,
    /// which counts in no mean.
    pub fn by_scenario(&self) -> Table {
        run_tables::by_scenario(&self.projection, &self.found).into_columns()
    }

    /// For each entity, its name and a table of `id` and the results. It needs [`Detail::by_row`].
    pub fn by_row(&self) -> Vec<(String, Table)> {
        self.by_entity(|entity| run_tables::by_row(&self.projection, &self.found, entity))
    }

    /// For each entity, its name and a table of `id`, `step`, `date` and each [`Detail::output`].
    pub fn by_row_and_date(&self) -> Vec<(String, Table)> {
        self.by_entity(|entity| run_tables::by_row_and_date(&self.projection, &self.found, entity))
    }

    /// What `avenant run --json` prints: the results, the warnings and the manifest.
    pub fn to_json(&self) -> String {
        json::text(&json::run(&self.found))
    }

    /// Writes its report, whose charts need [`Detail::for_report`].
    pub fn write_report(&self, file: &ReportFile) -> Result<(), Error> {
        file.write(&self.document(), &self.found.warnings, &self.projection.files)
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary::of(&self.product.written, &self.projection, &self.found)
    }

    pub(crate) fn document(&self) -> Document {
        self.summary().document(self.product.written.description(), &self.found.by_date)
    }

    fn by_entity<'a>(&self, table: impl Fn(EntityId) -> Option<tables::Table<'a>>) -> Vec<(String, Table)> {
        let entities = &self.projection.model.entities;
        entities
            .ids()
            .filter_map(|entity| Some((entities.name(entity).into(), table(entity)?.into_columns())))
            .collect()
    }
}

impl Index<&str> for Run {
    type Output = Figure;

    fn index(&self, name: &str) -> &Figure {
        &self.results[name]
    }
}
