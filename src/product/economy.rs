//! Builds the curve and the scenario generator that a product describes.

use super::book::{Book, namesake};
use super::prepare::Clock;
use super::specification::{CurveSpecification, IndexSpecification, RatesKind};
use super::tables::OPENING_RATE;
use super::yaml::{Document, Rate};
use super::{Options, Product, faults};
use crate::data::Location;
use crate::economy::{Curve, Economy, Factor, Generator, Index, RateModel, ScenarioSet};
use crate::engine::{Evaluator, Inputs, Point};
use crate::model::{Kind, Model};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use crate::syntax::source::Span;
use indexmap::IndexMap;
use std::sync::Arc;

const MOST_SCENARIOS: usize = 10_000_000;
const RATES: &str = "rates";

/// The curve as quoted, before any amendment, and the same without its volatility adjustment. It is the one given,
/// else that of a stored set, else the product's.
pub fn curves(
    product: &Product,
    options: &Options,
    stored: Option<&ScenarioSet>,
    read: &mut Vec<Location>,
    warnings: &mut Faults,
) -> Outcome<Option<[Curve; 2]>> {
    let stated = product.stated(|specification| specification.economy.curve.as_ref());
    let is_own = options.curve.is_none() && stored.is_none();
    let with_adjustment =
        options.volatility_adjustment || is_own && stated.is_some_and(|(curve, _)| curve.0.volatility_adjustment);
    let mut curve = |with_adjustment: bool| match (&options.curve, stored, stated.map(|(curve, part)| (&curve.0, part)))
    {
        (Some(file), ..) => curve_in(product, options.locate(file), with_adjustment, read, warnings).map(Some),
        (None, Some(_), _) if with_adjustment => {
            Err(error("a stored set has its own curve").hint("give EIOPA's workbook with `--curve` too").into())
        }
        (None, Some(set), _) => Ok(Some(set.curve.clone())),
        (None, None, Some((CurveSpecification { file: Some(file), flat: None, smith_wilson: None, .. }, part))) => {
            let own = part.location.folder().join(file);
            let given = options.data.iter().rev().find_map(|folder| namesake(&options.locate(folder), &own));
            curve_in(product, given.unwrap_or(own), with_adjustment, read, warnings).map(Some)
        }
        (None, None, stated) => {
            Ok(stated.map(|(curve, part)| described(curve, &part.document, with_adjustment)).transpose()?)
        }
    };
    Ok(curve(with_adjustment)?.zip(curve(false)?).map(Into::into))
}

fn curve_in(
    product: &Product,
    location: Location,
    with_adjustment: bool,
    read: &mut Vec<Location>,
    warnings: &mut Faults,
) -> Outcome<Curve> {
    read.push(location.clone());
    if !location.has_extension(&["yaml", "yml"]) {
        let quotes = product.files.curve(&location, with_adjustment)?;
        quotes.warnings.into_iter().for_each(|warning| warnings.push(warning));
        return Ok(Curve::new(quotes.rates));
    }
    let document = Document(product.files.source(&location)?);
    Ok(described(&document.read()?, &document, with_adjustment)?)
}

fn described(curve: &CurveSpecification, document: &Document, with_adjustment: bool) -> Result<Curve, Diagnostic> {
    let rate = |value: Rate, key: &str| within(value, -0.1, 0.3, &document.key(&[key]));
    match (&curve.file, curve.flat, &curve.smith_wilson) {
        _ if with_adjustment => Err(error("this curve has no rates with the volatility adjustment")
            .at(&document.key(&["curve"]))
            .hint("give EIOPA's workbook with `--curve`")),
        (None, Some(flat), None) => Ok(Curve::flat(rate(flat, "flat")?)),
        (None, None, Some(fit)) => {
            let point = |(maturity, value): (&String, &Rate)| {
                Ok((maturity.parse().unwrap_or(f64::NAN), rate(*value, maturity)?))
            };
            let mut rates: Vec<(f64, f64)> = fit.rates.iter().map(point).collect::<Result<_, Diagnostic>>()?;
            rates.sort_by(|a, b| a.0.total_cmp(&b.0));
            let speed = within(fit.convergence_speed, 0.001, 1.0, &document.key(&["convergence_speed"]))?;
            let is_sound = rates.iter().all(|(maturity, _)| maturity.is_finite() && *maturity > 0.0);
            if !is_sound || rates.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(error("no Smith-Wilson curve fits these rates")
                    .at(&document.key(&["smith_wilson"]))
                    .hint("give distinct maturities in years, above zero"));
            }
            let fitted = Curve::smith_wilson(&rates, rate(fit.ultimate_forward_rate, "ultimate_forward_rate")?, speed);
            fitted.map_err(|maturity| {
                error(format!("the Smith-Wilson curve through these rates has a negative price at {maturity} years"))
                    .at(&document.key(&["smith_wilson"]))
                    .note("this happens when the forward rate between two maturities is far above the ultimate one")
                    .hint("check the rates, or raise `convergence_speed`")
            })
        }
        _ => Err(error("a curve is one of `file`, `flat` and `smith_wilson`")
            .at(&document.key(&["curve"]))
            .hint("give exactly one; a curve file cannot name another")),
    }
}

fn within(Rate(value): Rate, low: f64, high: f64, key: &Span) -> Result<f64, Diagnostic> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    Err(error(format!("`{}` must be between {low} and {high}, and is {value}", key.text()))
        .at(key)
        .hint("write a percentage with its sign, as in 15%"))
}

/// The curve that the scenarios start from: the quoted one, moved by the amendments of `opening_rate`.
pub fn amended_curve(model: &Model, inputs: &Inputs, quoted: &Curve) -> Outcome<Curve> {
    let Some((_, moved)) =
        model.of_kind(Kind::Table).find(|(_, table)| table.name == OPENING_RATE && !table.changes.is_empty())
    else {
        return Ok(quoted.clone());
    };
    let ((variable, term), mut evaluator) = (model.opening_rate, Evaluator::new(model, inputs, None));
    let point =
        |maturity: f64| match evaluator.with([(variable, maturity)], |evaluator| evaluator.term(term, Point::START)) {
            Ok(rate) if rate.abs() < 0.5 => Ok((maturity, rate)),
            Ok(rate) => Err(error(format!("the opening rate at {maturity} years becomes {}%", rate * 100.0))
                .at(moved.changes.last().map_or(&moved.span, |change| &change.span))
                .hint("write a shift as `1% per year` or `100 bp per year`")),
            Err(fault) => Err(faults::describe(model, inputs, &fault, None)),
        };
    Ok(Curve::new(quoted.maturities().into_iter().map(point).collect::<Result<Vec<_>, _>>()?))
}

pub fn build(
    product: &Product,
    options: &Options,
    model: &Model,
    book: &Book,
    quoted: Option<&Curve>,
    stored: Option<Arc<ScenarioSet>>,
    clock: Clock,
) -> Outcome<Economy> {
    let stated = product.parts.iter().flat_map(|part| {
        part.specification.economy.indices.iter().map(move |(name, index)| (name.as_str(), (index, &part.document)))
    });
    let stated: IndexMap<&str, (&IndexSpecification, &Document)> = stated.collect();
    let index = |(name, (index, document)): (&&str, &(&IndexSpecification, &Document))| {
        let key = |key: &str| document.key(&["indices", name, key]);
        let risk_premium = within(index.risk_premium.unwrap_or(Rate(0.0)), -0.5, 0.5, &key("risk_premium"))?;
        Ok(Index {
            name: (*name).to_owned(),
            volatility: within(index.volatility, 0.0, 1.5, &key("volatility"))?,
            risk_premium: if options.risk_neutral { 0.0 } else { risk_premium },
        })
    };
    let generator = Generator {
        curve: amended_curve(model, &book.inputs, quoted.unwrap_or(&Curve::flat(0.0)))?,
        rates: rate_model(product, clock)?,
        indices: stated.iter().map(index).collect::<Result<_, Diagnostic>>()?,
        correlations: correlations(&stated)?,
        steps: clock.steps,
        steps_per_year: clock.steps_per_year,
        seed: options
            .seed
            .or(product.stated(|specification| specification.economy.seed).map(|(seed, _)| seed))
            .unwrap_or(1),
        antithetic: product
            .stated(|specification| specification.economy.antithetic)
            .is_none_or(|(antithetic, _)| antithetic),
    };
    if let Some((_, document)) = stated.values().last().filter(|_| !generator.has_valid_correlations()) {
        let fault = error("these correlations cannot all hold: their matrix is not positive semi-definite");
        return Err(fault.at(&document.key(&["indices"])).hint("bring the strongest ones closer to zero").into());
    }
    let stated = product.stated(|specification| specification.economy.scenarios).map(|(count, _)| count);
    let asked = options.scenarios.or(stored.as_ref().map(|set| set.scenarios)).or(stated);
    let scenarios = asked.or(book.draws.iter().map(|(_, _, draws)| draws[0].len()).min()).unwrap_or(0);
    if scenarios > MOST_SCENARIOS {
        return Err(error(format!("a run has at most {MOST_SCENARIOS} scenarios")).hint("ask for fewer").into());
    }
    for (_, file, draws) in &book.draws {
        let (count, steps) = (draws[0].len(), draws.len() - 1);
        if count < scenarios || scenarios > 0 && steps < clock.steps {
            let fault = error(format!(
                "{file} has {count} scenarios of {steps} steps, and the run needs {scenarios} of {}",
                clock.steps
            ));
            return Err(fault.hint("give a larger file, or ask for fewer scenarios or a shorter horizon").into());
        }
    }
    stored.iter().try_for_each(|set| set.check_fit(&generator, scenarios))?;
    let draws = book.draws.iter().map(|(name, _, draws)| (name.clone(), draws.clone())).collect();
    Ok(Economy { generator, stored, scenarios, draws })
}

fn rate_model(product: &Product, clock: Clock) -> Result<RateModel, Diagnostic> {
    let Some((rates, part)) = product.stated(|specification| specification.economy.rates.as_ref()) else {
        return Ok(RateModel::FIXED);
    };
    let key = |key: &str| part.document.key(&["economy", RATES, key]);
    let volatility = within(rates.volatility, 0.0, 0.1, &key("volatility"))?;
    let speed = |speed| within(speed, 0.0, 2.0, &key("mean_reversion"));
    match (rates.model, rates.mean_reversion, rates.persistence, &rates.second_factor) {
        (RatesKind::HullWhite, Some(first), None, None) => {
            Ok(RateModel::HullWhite(Factor { mean_reversion: speed(first)?, volatility }))
        }
        (RatesKind::G2, Some(first), None, Some(second)) => Ok(RateModel::G2 {
            factors: [
                Factor { mean_reversion: speed(first)?, volatility },
                Factor {
                    mean_reversion: speed(second.mean_reversion)?,
                    volatility: within(second.volatility, 0.0, 0.1, &key("second_factor"))?,
                },
            ],
            correlation: within(second.correlation, -1.0, 1.0, &key("correlation"))?,
        }),
        (RatesKind::Annual, None, Some(_), None) if clock.steps_per_year != 1.0 => {
            Err(error("the `annual` model has yearly steps only")
                .at(&key("model"))
                .hint("use `hull_white`, which has steps of any length"))
        }
        (RatesKind::Annual, None, Some(share), None) => {
            Ok(RateModel::Annual { persistence: within(share, 0.0, 0.999, &key("persistence"))?, volatility })
        }
        _ => Err(error("these keys do not fit this model of rates").at(&key("model")).hint(
            "`hull_white` takes `mean_reversion`; `g2` also takes `second_factor`; `annual` takes `persistence`",
        )),
    }
}

fn correlations(indices: &IndexMap<&str, (&IndexSpecification, &Document)>) -> Result<Vec<Vec<f64>>, Diagnostic> {
    let names: Vec<&str> = [RATES].into_iter().chain(indices.keys().copied()).collect();
    let mut matrix: Vec<Vec<Option<f64>>> =
        (0..names.len()).map(|row| (0..names.len()).map(|column| (row == column).then_some(1.0)).collect()).collect();
    for (row, (name, (index, document))) in (1..).zip(indices) {
        for (other, value) in &index.correlations {
            let key = document.key(&["indices", name, "correlations", other]);
            let column = names.iter().position(|known| known == other).ok_or_else(|| {
                error(format!("the economy has nothing named `{other}`"))
                    .at(&key)
                    .suggest(other, &names)
                    .or_hint(format!("write {}", listed(&names, "or")))
            })?;
            let value = within(*value, -1.0, 1.0, &key)?;
            if matrix[row][column].is_some_and(|known| known != value) {
                return Err(error(format!("the correlation of `{name}` and `{other}` has two values"))
                    .at(&key)
                    .hint("give it once"));
            }
            (matrix[row][column], matrix[column][row]) = (Some(value), Some(value));
        }
    }
    Ok(matrix.into_iter().map(|row| row.into_iter().map(Option::unwrap_or_default).collect()).collect())
}
