//! The keys of `product.yaml`. Their comments are also the descriptions of the JSON Schema.

use super::options::Options;
use super::snapshots::Snapshots;
use super::yaml::{Document, Rate, Several, Short, Written};
use crate::data::{DateOrder, Decimal, Separator};
use crate::syntax::diagnostic::{Diagnostic, error};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

const FORMAT: u32 = 1;

/// An Avenant product: the rules to compose, their parameters, their data and the economy.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(title = "Avenant product")]
pub struct Specification {
    /// The version of this file's format: 1.
    pub format: Option<u32>,
    /// What the product is, in a sentence.
    pub description: Option<String>,
    /// A product to start from: a folder, a YAML file or a built-in name. This file adds to it and overrides it.
    pub extends: Option<String>,
    /// The result that comparisons attribute and sweeps chart; the first one by default.
    pub main_result: Option<String>,
    /// The rules to compose.
    pub rules: Vec<String>,
    /// Amendments that are part of the product.
    pub amendments: Vec<String>,
    /// Rule files to load, besides those in this folder.
    pub files: Vec<String>,
    /// The opening date, as 2025-12-31.
    pub valuation_date: Option<String>,
    /// The length of a step; a year by default.
    pub step: Option<Step>,
    /// The length of the projection: `40 years`, or a formula on the data.
    pub horizon: Option<Written>,
    /// Values for parameters, or for a whole column. A bare number takes the parameter's unit.
    pub parameters: IndexMap<String, Written>,
    /// The file of each entity, table or series of draws; and under `parameters`, a file of names and values.
    pub data: IndexMap<String, Several<DataFile>>,
    /// The curve and the scenarios.
    pub economy: EconomySpecification,
    /// The cases that `avenant test` pins: for each name, the options of a run. With `none`, it pins none.
    pub snapshots: Snapshots,
    /// The studies that `avenant test` runs, with their assertions: for each file, the options of a run.
    pub studies: IndexMap<String, Option<Options>>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    Year,
    Quarter,
    Month,
    HalfMonth,
}

/// A data file, and how to read it.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DataFile {
    /// Its path from this folder, or `builtin:` and the path of a built-in file.
    pub file: String,
    /// The sheet to read, if it is a workbook with several; for XTbML, the number of the table.
    pub sheet: Option<String>,
    /// The cells to read, as A3:I115; for a text file, rows are its lines.
    pub range: Option<String>,
    /// Headings for a file, or a range, that has none.
    #[serde(default)]
    pub headings: Vec<String>,
    /// For a table in several files: the keys that hold for this whole file.
    #[serde(default)]
    pub keys: IndexMap<String, Written>,
    /// The heading of each column that is not under its own name. A parameter listed here is read row by row.
    #[serde(default)]
    pub columns: IndexMap<String, Short<Mapping>>,
    /// Headings that are not meant to be read, and need no warning.
    #[serde(default)]
    pub ignore: Vec<String>,
    /// For a wide table: the key whose values are in the headings, as the 1960 of `lx1960`. An empty cell is no row.
    pub across: Option<String>,
    /// What stands between the cells of a text file, if the file does not show it.
    pub separator: Option<Separator>,
    /// The decimal mark, if the file does not show it.
    pub decimal: Option<Decimal>,
    /// The order of day and month, if the file does not show it.
    pub dates: Option<DateOrder>,
}

/// Where a value is in a file, and in what form.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Mapping {
    /// The heading, if it is not the value's own name.
    pub column: Option<String>,
    /// A factor for every value: 1% for a column in percent, 1000 for one in thousands.
    pub scale: Option<Rate>,
    /// For a table's key that the rules count `from` a number: the one that this file counts from.
    pub first: Option<i32>,
    /// The file's codes, with what each stands for.
    pub values: IndexMap<String, String>,
    /// For a parameter: a file that lacks the column leaves it at its one value.
    pub optional: bool,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct EconomySpecification {
    /// The opening curve.
    pub curve: Option<Short<CurveSpecification>>,
    /// The number of scenarios; 0 runs the central path alone.
    pub scenarios: Option<usize>,
    /// The seed of the random streams; 1 by default.
    pub seed: Option<u64>,
    /// Whether scenarios come in mirrored pairs; true by default.
    pub antithetic: Option<bool>,
    /// The model of interest rates. Without one, rates follow their forwards.
    pub rates: Option<RatesSpecification>,
    /// Total-return indices, by the name of their series.
    pub indices: IndexMap<String, IndexSpecification>,
}

/// One of `file`, `flat` and `smith_wilson`.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct CurveSpecification {
    /// An EIOPA workbook, a table of `maturity` and `rate`, or a YAML file with these same keys.
    pub file: Option<String>,
    /// Whether to read EIOPA's rates with the volatility adjustment.
    pub volatility_adjustment: bool,
    /// One annually compounded rate for all maturities.
    pub flat: Option<Rate>,
    /// A curve through a few rates.
    pub smith_wilson: Option<SmithWilson>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SmithWilson {
    /// Annually compounded zero rates, by maturity in years.
    pub rates: IndexMap<String, Rate>,
    /// The forward rate that the curve tends to.
    pub ultimate_forward_rate: Rate,
    /// The speed at which it does so, EIOPA's alpha.
    pub convergence_speed: Rate,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RatesSpecification {
    pub model: RatesKind,
    /// The yearly volatility of the short rate.
    pub volatility: Rate,
    /// For `hull_white` and `g2`: the speed of mean reversion.
    pub mean_reversion: Option<Rate>,
    /// For `annual`: the share of the factor that is left after a year.
    pub persistence: Option<Rate>,
    /// For `g2`: its second factor.
    pub second_factor: Option<SecondFactor>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SecondFactor {
    /// Its speed of mean reversion.
    pub mean_reversion: Rate,
    /// Its yearly volatility.
    pub volatility: Rate,
    /// Its correlation with the first factor.
    pub correlation: Rate,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum RatesKind {
    HullWhite,
    G2,
    Annual,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct IndexSpecification {
    /// The yearly volatility.
    pub volatility: Rate,
    /// The yearly return above the risk-free rate, for real-world scenarios.
    pub risk_premium: Option<Rate>,
    /// Its correlation with `rates` and with other indices; zero if not given.
    #[serde(default)]
    pub correlations: IndexMap<String, Rate>,
}

impl Specification {
    pub(super) fn check_format(&self, document: &Document) -> Result<(), Diagnostic> {
        match self.format {
            Some(format) if format != FORMAT => {
                Err(error(format!("this version of Avenant reads format {FORMAT}, not format {format}"))
                    .at(&document.key(&["format"]))
                    .hint("use a later version of Avenant"))
            }
            _ => Ok(()),
        }
    }
}

impl Step {
    pub fn per_year(self) -> usize {
        match self {
            Step::Year => 1,
            Step::Quarter => 4,
            Step::Month => 12,
            Step::HalfMonth => 24,
        }
    }
}

impl From<String> for DataFile {
    fn from(file: String) -> Self {
        DataFile { file, ..DataFile::default() }
    }
}

impl From<String> for Mapping {
    fn from(column: String) -> Self {
        Mapping { column: Some(column), ..Mapping::default() }
    }
}

impl From<String> for CurveSpecification {
    fn from(file: String) -> Self {
        CurveSpecification { file: Some(file), ..CurveSpecification::default() }
    }
}
