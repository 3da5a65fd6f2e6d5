//! Builds the scenario generator that a product describes.

use super::clock::Clock;
use super::faults;
use super::tables::OPENING_RATE;
use crate::book::{Book, DrawnSeries};
use crate::economy::{Curve, Economy, Factor, Generator, Index, RateModel, ScenarioSet};
use crate::engine::{Evaluator, Inputs, Point};
use crate::model::{Kind, Model};
use crate::product::specification::{IndexSpecification, RatesKind};
use crate::product::yaml::{Document, Rate, within};
use crate::product::{Options, Product};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error, listed};
use indexmap::IndexMap;
use std::sync::Arc;

const MOST_SCENARIOS: usize = 10_000_000;
const RATES: &str = "rates";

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
    let scenarios = asked.or(book.draws.iter().map(|series| series.draws[0].len()).min()).unwrap_or(0);
    if scenarios > MOST_SCENARIOS {
        return Err(error(format!("a run has at most {MOST_SCENARIOS} scenarios")).hint("ask for fewer").into());
    }
    for DrawnSeries { file, draws, .. } in &book.draws {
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
    let draws = book.draws.iter().map(|series| (series.name.clone(), series.draws.clone())).collect();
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
