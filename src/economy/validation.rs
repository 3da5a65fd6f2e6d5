//! The martingale and market-consistency tests: each sets the mean of a deflated payoff against its price.

use super::closed_form::{Swaption, bond_put, index_put};
use super::{DEFLATOR, Economy, PathBlock, RateModel};
use crate::engine::Paths;

const BOND_TERMS: [f64; 2] = [1.0, 10.0];
const OPTION_EXPIRIES: [f64; 3] = [1.0, 5.0, 10.0];
const SCENARIOS_AT_ONCE: usize = 256;

pub struct Trial {
    /// What is priced; the trials of one asset at all dates share it.
    pub asset: String,
    pub is_option: bool,
    pub time: f64,
    pub price: f64,
    /// The deflated payoff in each scenario.
    pub sample: Vec<f64>,
    step: usize,
    payoff: Payoff,
}

#[derive(Clone, Copy)]
enum Payoff {
    Cash,
    Bond { term: f64, put_strike: Option<f64> },
    Index { series: usize, put_strike: Option<f64> },
    Swaption { tenor: usize, strike: f64 },
}

impl Economy {
    /// The martingale tests at each year end; and, for a continuous-time model, options against their closed forms.
    pub fn trials(&self) -> Vec<Trial> {
        let (generator, curve) = (&self.generator, &self.generator.curve);
        let indices: Vec<&str> = match &self.stored {
            Some(set) => {
                set.series.iter().filter(|series| series.is_index).map(|series| series.name.as_str()).collect()
            }
            None => generator.indices.iter().map(|index| index.name.as_str()).collect(),
        };
        let has_term = |term: &f64| {
            self.stored.as_ref().is_none_or(|set| set.maturities.last().is_some_and(|longest| longest >= term))
        };
        let mut trials = vec![];
        let per_year = generator.steps_per_year as usize;
        for step in (1..=generator.steps).filter(|step| step.is_multiple_of(per_year) || *step == generator.steps) {
            let time = step as f64 / generator.steps_per_year;
            let mut add = |asset: String, is_option, price, payoff| {
                trials.push(Trial { asset, is_option, time, price, sample: vec![], step, payoff })
            };
            add(DEFLATOR.into(), false, curve.price(time), Payoff::Cash);
            for term in BOND_TERMS.into_iter().filter(has_term) {
                add(
                    format!("{term}-year zero-coupon bond"),
                    false,
                    curve.price(time + term),
                    Payoff::Bond { term, put_strike: None },
                );
            }
            (1..)
                .zip(&indices)
                .for_each(|(series, name)| add((*name).into(), false, 1.0, Payoff::Index { series, put_strike: None }));
            if self.stored.is_some()
                || matches!(generator.rates, RateModel::Annual { .. })
                || !OPTION_EXPIRIES.contains(&time)
            {
                continue;
            }
            let forward = curve.price(time + 10.0) / curve.price(time);
            let swaption = Swaption { expiry: time, tenor: 10 };
            let price = bond_put(curve, generator.rates, time, time + 10.0, forward);
            add(
                "put on a 10-year zero-coupon bond".into(),
                true,
                price,
                Payoff::Bond { term: 10.0, put_strike: Some(forward) },
            );
            let payoff = Payoff::Swaption { tenor: swaption.tenor, strike: swaption.strike(curve) };
            add("payer swaption into 10 years".into(), true, swaption.payer_price(curve, generator.rates), payoff);
            for (series, index) in (1..).zip(&generator.indices) {
                let price =
                    index_put(curve, generator.rates, index.volatility, generator.correlations[0][series], time, 1.0);
                add(format!("put on {}", index.name), true, price, Payoff::Index { series, put_strike: Some(1.0) });
            }
        }
        let names: Vec<&str> = [DEFLATOR].into_iter().chain(indices).collect();
        for first in (0..self.scenarios).step_by(SCENARIOS_AT_ONCE) {
            let block = self.block(Some(first..self.scenarios.min(first + SCENARIOS_AT_ONCE)), &names);
            for trial in &mut trials {
                trial.sample.extend(
                    trial
                        .payoff
                        .values(&block, trial.step)
                        .iter()
                        .zip(block.series(0, trial.step))
                        .map(|(value, deflator)| value * deflator),
                );
            }
        }
        trials
    }
}

impl Payoff {
    fn values(self, block: &PathBlock, step: usize) -> Vec<f64> {
        let prices = |term: f64| {
            let mut prices = vec![0.0; block.lanes];
            block.zero_coupons(step, term, 0, &mut prices);
            prices
        };
        let (values, put_strike) = match self {
            Payoff::Cash => (vec![1.0; block.lanes], None),
            Payoff::Bond { term, put_strike } => (prices(term), put_strike),
            Payoff::Index { series, put_strike } => (block.series(series, step).to_vec(), put_strike),
            Payoff::Swaption { tenor, strike } => {
                let add_coupon = |bond: Vec<f64>, year: usize| {
                    bond.iter().zip(prices(year as f64)).map(|(bond, price)| bond + strike * price).collect()
                };
                ((1..=tenor).fold(prices(tenor as f64), add_coupon), Some(1.0))
            }
        };
        values.into_iter().map(|value| put_strike.map_or(value, |strike| (strike - value).max(0.0))).collect()
    }
}
