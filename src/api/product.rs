//! A product, and the changes that hold for its runs.

use super::control::Control;
use super::diagnostic::{Diagnostic, Error};
use crate::data::Table;
use crate::product::{self, Files, Options};
use crate::projection::Projection;
use crate::run::{self, Work};
use crate::syntax::diagnostic::{self, Outcome};
use std::path::Path;
use std::sync::Arc;

/// A product, with the amendments, values and data that hold for each of its runs.
///
/// A change is checked when the product is next checked or run. A product and its clones read each file once: load it
/// again to see a file that has changed.
#[derive(Clone)]
pub struct Product {
    pub(crate) written: product::Product,
    pub(crate) options: Options,
    pub(crate) control: Control,
}

impl Product {
    /// Reads a folder, a YAML file or a built-in product, with its rule files.
    pub fn load(name: impl AsRef<Path>) -> Result<Product, Error> {
        Ok(Product::load_from(&text_of(name), Arc::default(), Options::default())?)
    }

    pub(crate) fn load_from(name: &str, files: Arc<Files>, options: Options) -> Outcome<Product> {
        Ok(Product { written: product::Product::load(name, files)?, options, control: Control::new() })
    }

    /// The name of its folder or of its file.
    pub fn name(&self) -> &str {
        &self.written.name
    }

    /// Applies an amendment, by name, or all those of a file.
    pub fn with(mut self, amendment: impl AsRef<Path>) -> Product {
        self.options.with.push(text_of(amendment));
        self
    }

    /// Gives a parameter a value: a number in the parameter's unit, or a text such as `"12%"` or `"3 years"`.
    pub fn set(mut self, parameter: &str, value: impl ToString) -> Product {
        self.options.set.insert(parameter.trim().into(), value.to_string().trim().into());
        self
    }

    /// Replaces the file of an entity or of a table.
    pub fn data(mut self, name: &str, file: impl AsRef<Path>) -> Product {
        self.options.data.push(format!("{name}={}", text_of(file)));
        self
    }

    /// Replaces each data file that has a namesake in a folder.
    pub fn data_folder(mut self, folder: impl AsRef<Path>) -> Product {
        self.options.data.push(text_of(folder));
        self
    }

    /// Replaces a data file by a table in memory. It has that file's headings, and is checked as any file is.
    pub fn table(mut self, name: &str, table: Table) -> Product {
        let file = self.options.hold_table(name, table);
        self.data(name, file)
    }

    /// Replaces the opening curve by an EIOPA workbook, or by a file of `maturity` and `rate`.
    pub fn curve(mut self, file: impl AsRef<Path>) -> Product {
        self.options.curve = Some(text_of(file));
        self
    }

    /// Replaces the opening curve by a table of `maturity` and `rate`.
    pub fn curve_table(mut self, table: Table) -> Product {
        let file = self.options.hold_table("the opening curve", table);
        self.curve(file)
    }

    /// Reads EIOPA's rates with the volatility adjustment.
    pub fn volatility_adjustment(mut self) -> Product {
        self.options.volatility_adjustment = true;
        self
    }

    /// Sets the number of scenarios; 0 runs the central path alone.
    pub fn scenarios(mut self, count: usize) -> Product {
        self.options.scenarios = Some(count);
        self
    }

    /// Runs on a stored set of scenarios.
    pub fn scenario_file(mut self, file: impl AsRef<Path>) -> Product {
        self.options.scenario_file = Some(text_of(file));
        self
    }

    /// Sets the seed of the scenarios.
    pub fn seed(mut self, seed: u64) -> Product {
        self.options.seed = Some(seed);
        self
    }

    /// Applies the law of a date, written as 2027-02-01, and not that of the valuation date.
    pub fn law_date(mut self, date: impl ToString) -> Product {
        self.options.law_date = Some(date.to_string());
        self
    }

    /// Computes only this result and any others so named, without outputs or warnings.
    pub fn only(mut self, result: &str) -> Product {
        self.options.only.push(result.into());
        self
    }

    /// Says on which threads its work runs, who hears of its progress, and what stops it.
    pub fn control(mut self, control: Control) -> Product {
        control.apply_to(&mut self.options);
        Product { control, ..self }
    }

    /// Checks the rules and the data without projecting them, and gives the warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Error> {
        Ok(Diagnostic::all(&self.checked()?.1))
    }

    pub(crate) fn checked(&self) -> Outcome<(Projection, Vec<diagnostic::Diagnostic>)> {
        self.control.execute(|| {
            let projection = self.project()?;
            let mut warnings = Work::new(&projection, &run::Detail::default())?.warnings;
            warnings.extend(run::check_inputs(&projection)?);
            Ok((projection, warnings))
        })
    }

    pub(crate) fn project(&self) -> Outcome<Projection> {
        Projection::new(&self.written, &self.options)
    }
}

pub(super) fn text_of(path: impl AsRef<Path>) -> String {
    path.as_ref().to_string_lossy().into_owned()
}
