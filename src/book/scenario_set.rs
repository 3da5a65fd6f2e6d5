//! Reads a stored set of scenarios: a table in Avenant's own layout, or any files that a YAML description maps.

use crate::data::{self, Conventions, Location, Records, Sheet};
use crate::economy::{Curve, DEFLATOR, ScenarioSet, StoredSeries};
use crate::product::specification::Step;
use crate::product::yaml::Document;
use crate::product::{Files, StoredSet};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use indexmap::IndexMap;
use serde::Deserialize;
use std::sync::Arc;

/// The description that a folder of wide files holds.
pub const DESCRIPTION: &str = "scenarios.yaml";
/// In Avenant's own layout, the columns that are no series; and the start of the heading of each zero-coupon price.
pub const KEYS: [&str; 4] = ["scenario", "draw", "step", "time"];
pub const ZERO_COUPON: &str = "zero_coupon_";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    format: Option<u32>,
    step: Option<Step>,
    #[serde(default)]
    antithetic: bool,
    /// Whether the first scenario of each file is the central one.
    #[serde(default)]
    central_first: bool,
    #[serde(default)]
    extrapolate: bool,
    #[serde(default)]
    series: IndexMap<String, Part>,
    #[serde(default)]
    zero_coupons: Vec<Part>,
}

/// One file, wide (a row for each scenario, a column for each date) unless `value` names a column.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Part {
    file: String,
    holds: Holds,
    value: Option<String>,
    scenario: Option<String>,
    step: Option<String>,
    /// A number of years, or the heading of the column that gives it.
    maturity: Option<String>,
    #[serde(default, rename = "where")]
    filter: IndexMap<String, String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Holds {
    Values,
    Index,
    Returns,
    Prices,
    Rates,
    ContinuousRates,
}

/// Values by path, then by date.
type Paths = Vec<Vec<f64>>;

#[derive(Default)]
struct Draft {
    series: Vec<(String, bool, Paths)>,
    log_prices: Vec<(f64, Paths)>,
    steps_per_year: f64,
    antithetic: bool,
    has_central: bool,
    extrapolates: bool,
}

pub fn read(
    files: &Files,
    location: &Location,
    read: &mut Vec<Location>,
    warnings: &mut Faults,
) -> Outcome<Arc<ScenarioSet>> {
    let location = Some(location.join(DESCRIPTION))
        .filter(|inner| inner.is_file() && !location.is_file())
        .unwrap_or_else(|| location.clone());
    let loaded = files.stored_set(&location, || {
        let mut parts = vec![location.clone()];
        let mut warnings = Faults::default();
        let draft = if location.has_extension(&["yaml", "yml"]) {
            described(files, &location, &mut parts, &mut warnings)?
        } else {
            own_layout(&Sheet::read(&files.read(&location)?, None)?, &mut warnings)?
        };
        Ok(StoredSet { set: Arc::new(draft.finish(location.to_string())?), parts, warnings: warnings.0 })
    })?;
    read.extend(loaded.parts);
    warnings.0.extend(loaded.warnings);
    Ok(loaded.set)
}

fn own_layout(sheet: &Sheet, warnings: &mut Faults) -> Outcome<Draft> {
    let mut records = Records::new(sheet, &KEYS, Conventions::default())?;
    let layout = "a set in another layout needs a YAML description; see the manual's page on scenarios";
    let mut key = |name: &str| records.numbers(records.need(name).map_err(|fault| fault.hint(layout))?, 0.0, f64::MAX);
    let scenarios = key("scenario")?;
    let steps = key("step")?;
    let times = key("time")?;
    let draws = key("draw").unwrap_or_else(|_| scenarios.clone());
    let per_year =
        steps.iter().zip(&times).find(|(step, _)| **step > 0.0).map_or(1.0, |(step, time)| (step / time).round());
    let antithetic = scenarios.iter().zip(&draws).all(|(scenario, draw)| (scenario / 2.0).ceil() == *draw);
    let mut draft =
        Draft { steps_per_year: per_year, antithetic, has_central: scenarios.contains(&0.0), ..Draft::default() };
    records.wanted = (0..records.headings().len()).map(|column| (column, data::Holds::Numbers)).collect();
    for (column, heading) in records.headings().into_iter().enumerate().filter(|(_, heading)| !KEYS.contains(heading)) {
        let maturity = heading.strip_prefix(ZERO_COUPON).and_then(|maturity| maturity.parse().ok());
        let values =
            records.numbers(column, if maturity.is_some() { f64::MIN_POSITIVE } else { f64::MIN }, f64::MAX)?;
        let paths = gathered(&sheet.name, (0..values.len()).map(|at| (scenarios[at], steps[at], values[at])))?;
        match maturity {
            Some(maturity) => draft.log_prices.push((maturity, mapped(paths, libm::log))),
            None => draft.series.push((
                heading.into(),
                heading != DEFLATOR && paths.iter().all(|path| path[0] == 1.0),
                paths,
            )),
        }
    }
    warnings.0.extend(records.keyless_warnings());
    Ok(draft)
}

fn described(files: &Files, location: &Location, read: &mut Vec<Location>, warnings: &mut Faults) -> Outcome<Draft> {
    let document = Document(files.source(location)?);
    let description: Description = document.read()?;
    if description.format.is_some_and(|format| format != 1) {
        return Err(error("this version of Avenant reads format 1")
            .at(&document.key(&["format"]))
            .hint("use a later version")
            .into());
    }
    let steps_per_year = description.step.map_or(1, Step::per_year) as f64;
    let (antithetic, has_central, extrapolates) =
        (description.antithetic, description.central_first, description.extrapolate);
    let mut draft = Draft { steps_per_year, antithetic, has_central, extrapolates, ..Draft::default() };
    let mut paths_of = |part: &Part| {
        read.push(location.folder().join(&part.file));
        part.read(&Sheet::read(&files.read(&location.folder().join(&part.file))?, None)?, warnings)
    };
    let misfit = |part: &Part, allowed: &str| {
        error(format!("this file can hold {allowed}")).at(&document.value(&[], &part.file)).hint("change `holds`")
    };
    for (name, part) in &description.series {
        let paths = paths_of(part)?.swap_remove(0).1;
        let paths = match part.holds {
            Holds::Values => paths,
            Holds::Index => paths.into_iter().map(|path| path.iter().map(|value| value / path[0]).collect()).collect(),
            Holds::Returns => {
                paths.into_iter().map(|path| compounded(path[1..].iter().map(|rate| 1.0 + rate))).collect()
            }
            _ => return Err(misfit(part, "`values`, an `index` or `returns`").into()),
        };
        draft.series.push((name.clone(), part.holds != Holds::Values && name != DEFLATOR, paths));
    }
    for part in &description.zero_coupons {
        for (maturity, paths) in paths_of(part)?.into_iter().filter(|(maturity, _)| *maturity != 0.0) {
            draft.log_prices.push((
                maturity,
                match part.holds {
                    _ if maturity.is_nan() => {
                        return Err(error("zero-coupon prices need a `maturity`")
                            .at(&document.value(&[], &part.file))
                            .hint("give its years, or its column")
                            .into());
                    }
                    Holds::Prices => mapped(paths, libm::log),
                    Holds::Rates => mapped(paths, |rate| -maturity * libm::log1p(rate)),
                    Holds::ContinuousRates => mapped(paths, |rate| -maturity * rate),
                    _ => return Err(misfit(part, "`prices`, `rates` or `continuous_rates`").into()),
                },
            ));
        }
    }
    Ok(draft)
}

impl Part {
    /// The paths of each maturity; a series has one entry, whose maturity is no number.
    fn read(&self, sheet: &Sheet, warnings: &mut Faults) -> Outcome<Vec<(f64, Paths)>> {
        let fixed = self.maturity.as_ref().map_or(Some(f64::NAN), |maturity| maturity.parse().ok());
        let (low, high) = if matches!(self.holds, Holds::Rates | Holds::ContinuousRates) {
            (-0.99, 1.0)
        } else {
            (f64::MIN, f64::MAX)
        };
        let Some(value) = &self.value else { return Ok(vec![(fixed.unwrap_or(f64::NAN), wide(sheet, low, high)?)]) };
        let [scenario, step] = [(&self.scenario, "scenario"), (&self.step, "step")]
            .map(|(heading, usual)| heading.as_deref().unwrap_or(usual));
        let mut records = Records::new(sheet, &[scenario, step, value], Conventions::default())?;
        for (heading, wanted) in &self.filter {
            let column = records.need(heading)?;
            records.rows.retain(|row| sheet.cell(*row, column).text == wanted);
        }
        let mut numbers = |heading: &str, low, high| records.numbers(records.need(heading)?, low, high);
        let scenarios = numbers(scenario, 0.0, f64::MAX)?;
        let steps = numbers(step, 0.0, f64::MAX)?;
        let values = numbers(value, low, high)?;
        let maturities = fixed.map_or_else(
            || numbers(self.maturity.as_deref().unwrap_or_default(), 0.0, 1000.0),
            |fixed| Ok(vec![fixed; values.len()]),
        )?;
        for warning in records.keyless_warnings() {
            warnings.push(warning);
        }
        let mut groups: IndexMap<u64, Vec<(f64, f64, f64)>> = IndexMap::new();
        (0..values.len()).for_each(|at| {
            groups.entry(maturities[at].to_bits()).or_default().push((scenarios[at], steps[at], values[at]))
        });
        if groups.is_empty() {
            return Err(error(format!("no row of {} meets its `where`", sheet.name))
                .hint("check the headings and the values, with their case")
                .into());
        }
        groups
            .into_iter()
            .map(|(maturity, cells)| Ok((f64::from_bits(maturity), gathered(&sheet.name, cells.into_iter())?)))
            .collect()
    }
}

/// A first row that does not start with a number is one of headings; a first column headed `scenario` is left out.
fn wide(sheet: &Sheet, low: f64, high: f64) -> Outcome<Paths> {
    if sheet.height() == 0 {
        return Err(error(format!("{} is empty", sheet.name)).hint("it needs one row for each scenario").into());
    }
    let corner = sheet.cell(0, 0).text.to_lowercase();
    let counts_dates =
        sheet.width(0) > 2 && sheet.cells(0).zip(0..).all(|(cell, date)| cell.text.parse() == Ok(f64::from(date)));
    let has_headings = counts_dates || !corner.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let mut records = Records::from_row(sheet, has_headings.then_some(0), has_headings.into(), Conventions::default());
    let mut paths = vec![vec![]; records.rows.len()];
    let width = (0..sheet.height()).map(|row| sheet.width(row)).max().unwrap_or(0);
    for column in usize::from(corner.is_empty() || corner.starts_with("sc"))..width {
        paths.iter_mut().zip(records.numbers(column, low, high)?).for_each(|(path, value)| path.push(value));
    }
    if paths.first().is_none_or(Vec::is_empty) {
        Err(error(format!("{} has no values", sheet.name)).hint("it needs one row for each scenario").into())
    } else {
        Ok(paths)
    }
}

/// Sorts (scenario, step, value) cells into paths, each of which must have every step from 0, once.
fn gathered(file: &str, cells: impl Iterator<Item = (f64, f64, f64)>) -> Result<Paths, Diagnostic> {
    let mut cells: Vec<(f64, f64, f64)> = cells.collect();
    cells.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let path = |path: &[(f64, f64, f64)]| match path.iter().zip(0..).find(|(cell, step)| cell.1 != f64::from(*step)) {
        None => Ok(path.iter().map(|cell| cell.2).collect()),
        Some((cell, step)) if cell.1 < f64::from(step) => {
            Err(error(format!("{file} has step {} of scenario {} twice", cell.1, cell.0))
                .hint("choose among its rows with `where`"))
        }
        Some((cell, step)) => Err(error(format!("{file} lacks step {step} of scenario {}", cell.0))
            .hint("steps run from 0, the valuation date, without a gap")),
    };
    cells.chunk_by(|a, b| a.0 == b.0).map(path).collect()
}

fn mapped(paths: Paths, change: impl Fn(f64) -> f64) -> Paths {
    paths.into_iter().map(|path| path.into_iter().map(&change).collect()).collect()
}

fn compounded(factors: impl Iterator<Item = f64>) -> Vec<f64> {
    factors.fold(vec![1.0], |mut path, factor| {
        path.push(path[path.len() - 1] * factor);
        path
    })
}

impl Draft {
    fn finish(mut self, name: String) -> Result<ScenarioSet, Diagnostic> {
        let fault = |cause: &str, hint: &str| error(format!("the scenario set {name} {cause}")).hint(hint);
        self.log_prices.sort_by(|a, b| a.0.total_cmp(&b.0));
        match (self.series.iter().position(|(name, ..)| name == DEFLATOR), self.log_prices.first()) {
            (Some(position), _) => self.series[..=position].rotate_right(1),
            (None, Some((shortest, paths))) => {
                let rolled = |path: &Vec<f64>| {
                    compounded(
                        path[..path.len() - 1].iter().map(|price| libm::exp(price / shortest / self.steps_per_year)),
                    )
                };
                self.series.insert(0, (DEFLATOR.into(), false, paths.iter().map(rolled).collect()));
            }
            (None, None) => {
                return Err(fault(
                    "has no deflator",
                    "give the series `deflator`, or `zero_coupons` from which to roll one",
                ));
            }
        }
        let all =
            || self.series.iter().map(|(_, _, paths)| paths).chain(self.log_prices.iter().map(|(_, paths)| paths));
        let count = self.series[0].2.len();
        let dates = all().flatten().map(Vec::len).min().unwrap_or(0);
        if all().any(|paths| paths.len() != count) || count <= usize::from(self.has_central) || dates < 2 {
            return Err(fault(
                "does not have the same scenarios in all its parts",
                "each needs the same scenarios, and at least two dates",
            ));
        } else if !all().flatten().flatten().all(|value| value.is_finite())
            || self.series[0]
                .2
                .iter()
                .any(|path| (path[0] - 1.0).abs() > 1e-9 || path.iter().any(|value| *value <= 0.0))
        {
            return Err(fault(
                "has a price, an index or a deflator that is not positive",
                "a deflator starts at 1, at step 0",
            ));
        } else if self.log_prices.windows(2).any(|pair| pair[0].0 == pair[1].0)
            || self.log_prices.first().is_some_and(|(shortest, _)| *shortest <= 0.0)
        {
            return Err(fault(
                "gives a maturity twice, or one that is not above zero",
                "keep one price for each maturity",
            ));
        }
        let flat = |paths: Paths| paths.into_iter().flat_map(|path| path.into_iter().take(dates)).collect::<Vec<f64>>();
        let mut set = ScenarioSet {
            name,
            scenarios: count - usize::from(self.has_central),
            has_central: self.has_central,
            steps: dates - 1,
            steps_per_year: self.steps_per_year,
            antithetic: self.antithetic,
            maturities: self.log_prices.iter().map(|(maturity, _)| *maturity).collect(),
            log_prices: self.log_prices.into_iter().map(|(_, paths)| flat(paths)).collect(),
            series: self
                .series
                .into_iter()
                .map(|(name, is_index, paths)| StoredSeries { name, is_index, values: flat(paths) })
                .collect(),
            extrapolates: self.extrapolates,
            curve: Curve::flat(0.0),
        };
        set.curve = opening_curve(&set);
        Ok(set)
    }
}

/// The set's prices at the valuation date. Beyond them come its central or mean deflators, then the last date's prices.
fn opening_curve(set: &ScenarioSet) -> Curve {
    let deflators = &set.series[0];
    let log_deflator =
        |date: usize| libm::log(if set.has_central { deflators.values[date] } else { set.mean(deflators, date) });
    let horizon = set.steps as f64 / set.steps_per_year;
    let quoted = set.maturities.iter().zip(&set.log_prices).map(|(maturity, prices)| (*maturity, prices[0]));
    let deflated = (1..=set.steps).map(|date| (date as f64 / set.steps_per_year, log_deflator(date)));
    let forward = |(maturity, prices): (&f64, &Vec<f64>)| {
        let paths = if set.has_central { 1 } else { set.scenarios };
        let value = |path: usize| path * (set.steps + 1) + set.steps;
        (
            horizon + maturity,
            libm::log(
                (0..paths).map(value).map(|cell| deflators.values[cell] * libm::exp(prices[cell])).sum::<f64>()
                    / paths as f64,
            ),
        )
    };
    let mut knots: Vec<(f64, f64)> = vec![];
    for knot in quoted.chain(deflated).chain(set.maturities.iter().zip(&set.log_prices).map(forward)) {
        knots.extend(knots.last().is_none_or(|last| last.0 < knot.0).then_some(knot));
    }
    Curve::new(knots.into_iter().map(|(maturity, price)| (maturity, libm::expm1(-price / maturity))))
}
