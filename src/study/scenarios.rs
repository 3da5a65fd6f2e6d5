//! The reports of `avenant scenarios`: what a set looks like, whether it passes its tests, and a calibration.

use super::document::{Cell, Document, Number, Shape, Style};
use super::summary::YEARS;
use crate::data::{Conventions, Records, Sheet};
use crate::economy::closed_form::{Swaption, calibrate, index_volatility};
use crate::economy::validation::Trial;
use crate::economy::{Economy, RateModel};
use crate::engine::Paths;
use crate::model::unit::significant;
use crate::run::{Figure, mean, quantile};
use crate::syntax::diagnostic::{Diagnostic, Outcome, counted, error, listed, warning};
use indexmap::IndexMap;

const MOST_ERRORS: f64 = 4.0;
const MOST_CHARTED: usize = 2000;

/// A trial's mean, and its distance from the price in standard errors.
pub struct Verdict {
    pub trial: Trial,
    pub mean: Figure,
    pub distance: f64,
}

impl Verdict {
    pub fn passes(&self) -> bool {
        self.distance <= MOST_ERRORS
    }
}

pub fn verdicts(economy: &Economy) -> Outcome<Vec<Verdict>> {
    if economy.scenarios == 0 {
        return Err(error("there is no scenario to test")
            .hint("give `--scenarios N` or `--scenario-file FILE`")
            .into());
    }
    let verdict = |trial: Trial| {
        let value = mean(&trial.sample);
        let influence = Some(trial.sample.iter().map(|payoff| payoff - value).collect());
        let mean = Figure { influence, scenarios_in_draw: economy.scenarios_in_draw(), ..Figure::exact(value) };
        // A deterministic set has no sampling error, and is allowed that of rates quoted to five decimals.
        let least = if economy.stored.is_some() { 5e-6 * trial.time.max(1.0) } else { 1e-12 };
        Verdict { distance: (value - trial.price).abs() / mean.standard_error().unwrap_or(0.0).max(least), mean, trial }
    };
    Ok(economy.trials().into_iter().map(verdict).collect())
}

pub fn describe_tests(document: &mut Document, verdicts: &[Verdict]) {
    let failed = verdicts.iter().filter(|verdict| !verdict.passes()).count();
    document.text(match failed {
        0 => {
            format!("Verdict: PASS. All {} are within {MOST_ERRORS} standard errors.", counted(verdicts.len(), "test"))
        }
        _ => format!(
            "Verdict: FAIL. Of {}, {failed} are beyond {MOST_ERRORS} standard errors.",
            counted(verdicts.len(), "test")
        ),
    });
    if failed > 0 {
        document.text(
            "A sound set fails too, by chance: about 1 in 50 sets of 2,000 scenarios, and more of the smaller ones. \
             Try another seed and more scenarios: a true fault stays, and grows.",
        );
    }
    let mut assets: IndexMap<&str, Vec<&Verdict>> = IndexMap::new();
    verdicts
        .iter()
        .filter(|verdict| !verdict.trial.is_option)
        .for_each(|verdict| assets.entry(&verdict.trial.asset).or_default().push(verdict));
    let row = |verdict: &Verdict| {
        let [time, price, distance] =
            [verdict.trial.time, verdict.trial.price, (verdict.distance * 100.0).round() / 100.0]
                .map(|value| Number::exact(value, Style::Plain).into());
        vec![
            Cell::from(&*verdict.trial.asset),
            time,
            price,
            Number::of(&verdict.mean).into(),
            distance,
            Cell::from(if verdict.passes() { "pass" } else { "FAIL" }),
        ]
    };
    let columns = ["asset", "year", "price", "mean", "standard errors apart", "verdict"];
    let worst = assets.values().filter_map(|verdicts| verdicts.iter().max_by(|a, b| a.distance.total_cmp(&b.distance)));
    document.table(
        "Martingale tests: the worst year of each asset",
        columns,
        worst.map(|verdict| row(verdict)).collect(),
    );
    let options: Vec<Vec<Cell>> = verdicts.iter().filter(|verdict| verdict.trial.is_option).map(row).collect();
    if options.is_empty() {
        document.text("Option prices are not tested: this set has no closed forms to compare them with.");
    } else {
        document.table("Market consistency: options at the money against their closed forms", columns, options);
    }
    let x = assets.values().next().into_iter().flatten().map(|verdict| verdict.trial.time).collect();
    let series = assets.iter().map(|(asset, verdicts)| {
        ((*asset).to_owned(), verdicts.iter().map(|verdict| verdict.mean.value / verdict.trial.price - 1.0).collect())
    });
    document.chart(
        "Mean deflated value against today's price",
        YEARS,
        "gap",
        Style::Percent,
        Shape::Lines { x, series: series.collect() },
    );
}

/// A fan of each series, and of the ten-year rate.
pub fn describe_paths(document: &mut Document, economy: &Economy) {
    let names = economy.series_names();
    let generator = &economy.generator;
    let block = economy.block(Some(0..economy.scenarios.min(MOST_CHARTED)), &names);
    let ten_year_rates = |step: usize| {
        let mut prices = vec![0.0; block.lanes];
        block.zero_coupons(step, 10.0, 0, &mut prices);
        prices.into_iter().map(|price| libm::pow(price, -0.1) - 1.0).collect()
    };
    let mut fan = |title: &str, unit: &str, style, values: &dyn Fn(usize) -> Vec<f64>| {
        let mut samples: Vec<Vec<f64>> = (0..=generator.steps).map(values).collect();
        samples.iter_mut().for_each(|sample| sample.sort_by(f64::total_cmp));
        if block.lanes > 0 && samples.iter().flatten().all(|value| value.is_finite()) {
            let [low, lower, median, upper, high] = [0.05, 0.25, 0.5, 0.75, 0.95]
                .map(|level| samples.iter().map(|sample| quantile(sample, level)).collect());
            let x = (0..=generator.steps).map(|step| step as f64 / generator.steps_per_year).collect();
            document.chart(
                title,
                YEARS,
                unit,
                style,
                Shape::Fan { x, percentiles: [low, lower, upper, high], series: vec![("median".into(), median)] },
            );
        }
    };
    fan("Ten-year zero rate", "per year", Style::Percent, &ten_year_rates);
    names
        .iter()
        .enumerate()
        .for_each(|(series, name)| fan(name, "value", Style::Plain, &|step| block.series(series, step).to_vec()));
}

/// An index, the expiry of one of its options, and that option's implied volatility.
pub type IndexQuote = (String, f64, f64);

/// Fits Hull-White to a table of `expiry`, `tenor` and normal `volatility`, then each index to its option.
pub fn calibration(
    economy: &Economy,
    sheet: &Sheet,
    mean_reversion: Option<f64>,
    options: &[IndexQuote],
) -> Outcome<(Document, Vec<Diagnostic>)> {
    let mut records = Records::new(sheet, &["expiry", "tenor", "volatility"], Conventions::default())?;
    let layout =
        "a file of swaptions has the columns `expiry` and `tenor`, in years, and `volatility`, normal and at the money";
    let column = |name: &str| records.need(name).map_err(|fault| fault.hint(layout));
    let (expiry, tenor, volatility) = (column("expiry")?, column("tenor")?, column("volatility")?);
    let expiries = records.years(expiry, 0.01, 100.0)?;
    let tenors = records.years(tenor, 1.0, 100.0)?;
    let volatilities = records.numbers(volatility, 1e-5, 0.05)?;
    if tenors.iter().any(|tenor| tenor.fract() != 0.0) || tenors.len() < 1 + usize::from(mean_reversion.is_none()) {
        let fault = error(format!("{} needs whole tenors, and at least two swaptions", sheet.name));
        return Err(fault.hint("with one swaption, fix the speed with `--mean-reversion`").into());
    }
    let quotes: Vec<(Swaption, f64)> = (0..tenors.len())
        .map(|at| (Swaption { expiry: expiries[at], tenor: tenors[at] as usize }, volatilities[at]))
        .collect();
    let (generator, curve) = (&economy.generator, &economy.generator.curve);
    let factor = calibrate(curve, &quotes, mean_reversion);
    let mut fitted =
        vec![("mean_reversion".to_owned(), factor.mean_reversion), ("volatility".to_owned(), factor.volatility)];
    for (name, expiry, implied) in options {
        let names = || generator.indices.iter().map(|index| &index.name);
        let index = names().position(|known| known == name).ok_or_else(|| {
            error(format!("the economy has no index `{name}`")).hint(format!("write {}", listed(names(), "or")))
        })?;
        let volatility =
            index_volatility(RateModel::HullWhite(factor), generator.correlations[0][index + 1], *expiry, *implied);
        fitted.push((
            format!("{name}.volatility"),
            volatility.ok_or_else(|| {
                error(format!("rates alone give `{name}` more volatility than its option has")).hint("check the quote")
            })?,
        ));
    }
    let mut document = Document::titled(
        "Calibration of Hull-White",
        format!("{} from {}", counted(quotes.len(), "swaption"), sheet.name),
    );
    for (name, value) in fitted {
        document.headline(&name, Number::exact(value, Style::Percent), "");
        document.results.push(Figure { name, ..Figure::exact(value) });
    }
    let row = |(swaption, quoted): &(Swaption, f64)| {
        let modelled = swaption.normal_volatility(curve, RateModel::HullWhite(factor));
        let points = [*quoted, modelled, modelled - quoted].map(|volatility| (volatility * 1e6).round() / 100.0);
        [swaption.expiry, swaption.tenor as f64]
            .into_iter()
            .chain(points)
            .map(|value| Number::exact(value, Style::Plain).into())
            .collect()
    };
    document.table(
        "Normal volatilities, in basis points",
        ["expiry", "tenor", "quoted", "model", "gap"],
        quotes.iter().map(row).collect(),
    );
    let [speed, volatility] = [factor.mean_reversion, factor.volatility].map(|value| significant(100.0 * value, 6));
    document.text(format!(
        "For product.yaml: rates: {{model: hull_white, mean_reversion: {speed}%, volatility: {volatility}%}}"
    ));
    let bound = mean_reversion.map_or_else(|| at_bound(factor.mean_reversion), |_| None);
    Ok((document, records.keyless_warnings().into_iter().chain(bound).collect()))
}

/// The speed is sought from 0 to 1. At either end, the best fit lies beyond.
fn at_bound(speed: f64) -> Option<Diagnostic> {
    const NEAR: f64 = 1e-6;
    let (bound, cause) = match speed {
        _ if speed < NEAR => ("lower bound of 0%", "volatilities that rise with expiry or tenor"),
        _ if speed > 1.0 - NEAR => ("upper bound of 100%", "volatilities that fall so fast"),
        _ => return None,
    };
    let found = warning(format!("the mean reversion is at its {bound}: Hull-White cannot fit {cause}"));
    Some(found.hint("read the gaps; then fit fewer swaptions, or fix the speed with `--mean-reversion`"))
}
