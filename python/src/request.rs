//! A product and its options, as `_options.py` gives them.

use crate::arrow;
use avenant::{Error, Product, Table};
use pyo3::prelude::*;
use std::path::PathBuf;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    product: PathBuf,
    amendments: Vec<PathBuf>,
    parameters: Vec<(String, String)>,
    data: Vec<(String, Source)>,
    data_folder: Option<PathBuf>,
    curve: Option<Source>,
    volatility_adjustment: bool,
    scenarios: Option<usize>,
    scenario_file: Option<PathBuf>,
    seed: Option<u64>,
    law_date: Option<String>,
    only: Vec<String>,
}

#[derive(FromPyObject)]
enum Source {
    File(PathBuf),
    Table(#[pyo3(from_py_with = table)] Table),
}

fn table(arrays: &Bound<PyAny>) -> PyResult<Table> {
    arrow::read(arrays.extract()?)
}

impl Request {
    pub fn load(self) -> Result<Product, Error> {
        let mut product = Product::load(self.product)?;
        for amendment in self.amendments {
            product = product.with(amendment);
        }
        for (name, value) in self.parameters {
            product = product.set(&name, value);
        }
        for (name, source) in self.data {
            product = match source {
                Source::File(file) => product.data(&name, file),
                Source::Table(table) => product.table(&name, table),
            };
        }
        if let Some(folder) = self.data_folder {
            product = product.data_folder(folder);
        }
        product = match self.curve {
            Some(Source::File(file)) => product.curve(file),
            Some(Source::Table(table)) => product.curve_table(table),
            None => product,
        };
        if self.volatility_adjustment {
            product = product.volatility_adjustment();
        }
        if let Some(count) = self.scenarios {
            product = product.scenarios(count);
        }
        if let Some(file) = self.scenario_file {
            product = product.scenario_file(file);
        }
        if let Some(seed) = self.seed {
            product = product.seed(seed);
        }
        if let Some(date) = self.law_date {
            product = product.law_date(date);
        }
        for result in self.only {
            product = product.only(&result);
        }
        Ok(product)
    }
}
