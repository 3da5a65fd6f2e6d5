//! Writes a set of scenarios, with the central one first, in the layouts that `--scenario-file` reads.

use super::output::{Outputs, csv_number, write_csv};
use crate::book::scenario_set::{DESCRIPTION, KEYS, ZERO_COUPON};
use crate::economy::{DEFLATOR, Economy};
use crate::engine::Paths;
use crate::syntax::diagnostic::Diagnostic;
use std::path::Path;

/// The columns of a set: its series, then its zero-coupon prices.
pub struct Columns<'a> {
    economy: &'a Economy,
    series: Vec<&'a str>,
    maturities: Vec<f64>,
}

impl<'a> Columns<'a> {
    /// Prices are given at one step, and at each whole year up to `longest`, as far as the economy has them.
    pub fn new(economy: &'a Economy, longest: usize) -> Columns<'a> {
        let step = Some(1.0 / economy.generator.steps_per_year).filter(|step| *step < 1.0);
        let is_known = |maturity: &f64| {
            economy
                .stored
                .as_ref()
                .is_none_or(|set| set.maturities.last().is_some_and(|last| set.extrapolates || maturity <= last))
        };
        let maturities = step.into_iter().chain((1..=longest).map(|year| year as f64)).filter(is_known).collect();
        Columns { economy, series: economy.series_names(), maturities }
    }

    fn names(&self) -> Vec<String> {
        self.series
            .iter()
            .map(|name| (*name).to_owned())
            .chain(self.maturities.iter().map(|maturity| format!("{ZERO_COUPON}{maturity}")))
            .collect()
    }

    /// For each scenario, the central one first: its number, and a function from column and step to a cell.
    fn scenarios(&self) -> impl Iterator<Item = (usize, impl Fn(usize, usize) -> String)> {
        (0..=self.economy.scenarios).map(move |number| {
            let path = self.economy.path(crate::economy::Scenario::numbered(number), &self.series);
            (number, move |column: usize, step: usize| {
                let mut value = [0.0];
                match column.checked_sub(self.series.len()) {
                    Some(price) => path.zero_coupons(step, self.maturities[price], 0, &mut value),
                    None => value[0] = path.series(column, step)[0],
                }
                csv_number(value[0])
            })
        })
    }

    /// One table, with a row for each scenario and date.
    pub fn write_long(&self, file: &Path, outputs: &mut Outputs) -> Result<(), Diagnostic> {
        let generator = &self.economy.generator;
        let width = self.names().len();
        let rows = self.scenarios().flat_map(|(number, cell)| {
            (0..=generator.steps).map(move |step| {
                let keys = [
                    number as f64,
                    number.div_ceil(self.economy.scenarios_in_draw()) as f64,
                    step as f64,
                    step as f64 / generator.steps_per_year,
                ];
                keys.map(csv_number).into_iter().chain((0..width).map(|column| cell(column, step))).collect()
            })
        });
        outputs
            .add(file, |file| write_csv(file, KEYS.map(String::from).into_iter().chain(self.names()).collect(), rows))
    }

    /// A folder with one table for each column, with a row for each scenario, and its description.
    pub fn write_wide(&self, folder: &Path, outputs: &mut Outputs) -> Result<(), Diagnostic> {
        let generator = &self.economy.generator;
        let names = self.names();
        for (column, name) in names.iter().enumerate() {
            let headings = std::iter::once("scenario".to_owned())
                .chain((0..=generator.steps).map(|step| format!("t{step}")))
                .collect();
            let rows = self.scenarios().map(|(number, cell)| {
                std::iter::once(number.to_string())
                    .chain((0..=generator.steps).map(|step| cell(column, step)))
                    .collect()
            });
            outputs.add(&folder.join(format!("{name}.csv")), |file| write_csv(file, headings, rows))?;
        }
        let step = [(1.0, "year"), (4.0, "quarter"), (12.0, "month")]
            .iter()
            .find(|(count, _)| *count == generator.steps_per_year)
            .map_or("half-month", |(_, name)| name);
        let mut text = format!(
            "format: 1\nstep: {step}\nantithetic: {}\ncentral_first: true\nseries:\n",
            self.economy.scenarios_in_draw() == 2
        );
        for name in &self.series {
            let is_index = match &self.economy.stored {
                Some(set) => set.series.iter().any(|series| series.name == *name && series.is_index),
                None => *name != DEFLATOR && generator.indices.iter().any(|index| index.name == *name),
            };
            text += &format!("  {name}: {{file: {name}.csv, holds: {}}}\n", if is_index { "index" } else { "values" });
        }
        text += if self.maturities.is_empty() { "" } else { "zero_coupons:\n" };
        text.extend(self.maturities.iter().map(|maturity| {
            format!("  - {{file: {ZERO_COUPON}{maturity}.csv, holds: prices, maturity: {maturity}}}\n")
        }));
        outputs.add_text(&folder.join(DESCRIPTION), text)
    }
}
