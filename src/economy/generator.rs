//! Draws paths of rates and of total-return indices, in exact steps. Each scenario, or each antithetic pair, has a
//! random stream of its own, so that any scenario can be drawn alone.

use super::paths::{PathBlock, Prices, Series};
use super::rates::RateStep;
use super::{Curve, RateModel};
use crate::model::exponential::{exp, exponentiate};
use fearless_simd::Level;
use libm::log;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use std::ops::Range;

/// How far past the horizon the terms of prices are worked out in advance.
const TABULATED_STEPS: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub curve: Curve,
    pub rates: RateModel,
    pub indices: Vec<Index>,
    /// The correlations of rates and then of each index. It must be positive semi-definite.
    pub correlations: Vec<Vec<f64>>,
    pub steps: usize,
    pub steps_per_year: f64,
    pub seed: u64,
    pub antithetic: bool,
}

/// A lognormal total-return index that starts at 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Index {
    pub name: String,
    pub volatility: f64,
    /// The yearly return above the risk-free rate, continuously compounded. It is zero in a market-consistent set.
    pub risk_premium: f64,
}

impl Generator {
    pub fn has_valid_correlations(&self) -> bool {
        cholesky(&self.correlations).is_some()
    }

    /// The deflator and then each index, for consecutive scenarios or, with no range, the central one.
    pub fn block(&self, scenarios: Option<Range<usize>>) -> PathBlock {
        let Some(scenarios) = scenarios else {
            let indices = self.indices.iter().map(|index| Index { volatility: 0.0, ..index.clone() }).collect();
            return Generator { rates: RateModel::FIXED, indices, ..self.clone() }
                .paths(1, |_, normals| normals.fill(0.0));
        };
        self.paths(scenarios.len(), |lane, normals| match scenarios.start + lane {
            scenario if !self.antithetic => draw(self.seed, scenario, normals),
            scenario => {
                if scenario.is_multiple_of(2) || lane == 0 {
                    draw(self.seed, scenario / 2, normals);
                }
                if !scenario.is_multiple_of(2) {
                    normals.iter_mut().for_each(|normal| *normal = -*normal);
                }
            }
        })
    }

    /// `draw` fills the normals of a lane: for each step, those of rates and then one for each index. The buffer
    /// still holds those of the lane before.
    fn paths(&self, lanes: usize, draw: impl Fn(usize, &mut [f64])) -> PathBlock {
        let time = |step: usize| step as f64 / self.steps_per_year;
        let by_steps: Vec<(f64, [f64; 2])> = (0..=self.steps + TABULATED_STEPS)
            .map(|step| (self.rates.integrated_variance(time(step)), self.rates.loadings(time(step))))
            .collect();
        let drift = |step: usize| self.curve.log_price(time(step)) - 0.5 * by_steps[step].0;
        let curve = self.curve.clone();
        let rates = self.rates;
        let steps_per_year = self.steps_per_year;
        let block = |series: Vec<Vec<f64>>, factors| PathBlock {
            lanes,
            series: series.into_iter().map(Series::Own).collect(),
            prices: Prices::Modelled { curve, rates, steps_per_year, factors, by_steps: by_steps.clone() },
        };
        if self.rates == RateModel::FIXED && self.indices.is_empty() {
            let mut deflators = Vec::with_capacity(lanes * (self.steps + 1));
            (0..=self.steps).for_each(|step| deflators.resize(deflators.len() + lanes, exp(drift(step))));
            return block(vec![deflators], vec![]);
        }
        let mut factors = self.states(lanes, draw);
        let mut series = factors.split_off(factors.len() - self.indices.len() - 1);
        for step in 0..=self.steps {
            let mut at_step = series.iter_mut().map(|values| &mut values[step * lanes..][..lanes]);
            let (Some(log_deflators), drift) = (at_step.next(), drift(step)) else { break };
            log_deflators.iter_mut().for_each(|integral| *integral = drift - *integral);
            for (index, motions) in self.indices.iter().zip(at_step) {
                let drift = (index.risk_premium - 0.5 * index.volatility * index.volatility) * time(step);
                for (motion, log_deflator) in motions.iter_mut().zip(&*log_deflators) {
                    *motion = drift + index.volatility * *motion - log_deflator;
                }
            }
        }
        series.iter_mut().for_each(|logarithms| exponentiate(Level::new(), logarithms));
        block(series, factors)
    }

    /// Each factor of rates, their integral, and each index's Brownian motion: by step, and then by lane.
    fn states(&self, lanes: usize, draw: impl Fn(usize, &mut [f64])) -> Vec<Vec<f64>> {
        let length = 1.0 / self.steps_per_year;
        let (rates, loadings) = (self.rates.step(length), self.rates.loadings(length));
        let (integral, width) = (rates.covariance.len() - 1, rates.covariance.len() + self.indices.len());
        let mixing = cholesky(&self.covariance(&rates, length)).unwrap_or_else(|| vec![vec![f64::NAN; width]; width]);
        let (mut own, mut normals) = (vec![0.0; width * self.steps], vec![0.0; width * self.steps * lanes]);
        for lane in 0..lanes {
            draw(lane, &mut own);
            normals[lane..].iter_mut().step_by(lanes).zip(&own).for_each(|(cell, normal)| *cell = *normal);
        }
        let add = |sums: &mut [f64], weight: f64, terms: &[f64]| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term)
        };
        let mut states = vec![vec![0.0; lanes * (self.steps + 1)]; width];
        for (step, normals) in normals.chunks(width * lanes).enumerate() {
            for (position, weights) in mixing.iter().enumerate() {
                let (factors, rest) = states.split_at_mut(position);
                let (past, values) = rest[0][step * lanes..][..2 * lanes].split_at_mut(lanes);
                add(values, rates.decays.get(position).copied().unwrap_or(1.0), past);
                for (factor, loading) in factors.iter().zip(loadings).filter(|_| position == integral) {
                    add(values, loading, &factor[step * lanes..]);
                }
                for (weight, normals) in weights[..=position].iter().zip(normals.chunks(lanes)) {
                    add(values, *weight, normals);
                }
            }
        }
        states
    }

    /// The covariance over one step of the shocks to rates and of the Brownian motion of each index.
    fn covariance(&self, rates: &RateStep, length: f64) -> Vec<Vec<f64>> {
        let own = rates.covariance.len();
        let cell = |row: usize, column: usize| match (row.min(column), row.max(column)) {
            (first, second) if second < own => rates.covariance[first][second],
            (first, index) if first < own => rates.with_brownian[first] * self.correlations[0][index + 1 - own],
            (first, second) => length * self.correlations[first + 1 - own][second + 1 - own],
        };
        let width = own + self.indices.len();
        (0..width).map(|row| (0..width).map(|column| cell(row, column)).collect()).collect()
    }
}

/// Marsaglia's polar method, on a logarithm that does not depend on the system's library.
fn draw(seed: u64, stream: usize, normals: &mut [f64]) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(stream as u64);
    for pair in normals.chunks_mut(2) {
        let (point, radius) = loop {
            let point = [(); 2].map(|()| 2.0 * random.random::<f64>() - 1.0);
            let radius = point[0] * point[0] + point[1] * point[1];
            if 0.0 < radius && radius < 1.0 {
                break (point, radius);
            }
        };
        let scale = (-2.0 * log(radius) / radius).sqrt();
        pair.iter_mut().zip(point).for_each(|(normal, coordinate)| *normal = coordinate * scale);
    }
}

/// The lower Cholesky factor of a positive semi-definite matrix.
fn cholesky(matrix: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
    let mut lower = vec![vec![0.0; matrix.len()]; matrix.len()];
    for row in 0..matrix.len() {
        for column in 0..=row {
            let rest = matrix[row][column] - (0..column).map(|k| lower[row][k] * lower[column][k]).sum::<f64>();
            let noise = 1e-10 * (matrix[row][row] * matrix[column][column]).sqrt();
            lower[row][column] = match (row == column, lower[column][column]) {
                (true, _) if rest > noise => rest.sqrt(),
                (false, pivot) if pivot > 0.0 => rest / pivot,
                _ if rest.abs() <= 1e3 * noise => 0.0,
                _ => return None,
            };
        }
    }
    Some(lower)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Paths;

    fn generator(rates: RateModel) -> Generator {
        Generator {
            curve: Curve::flat(0.02),
            rates,
            indices: vec![Index { name: "equity".into(), volatility: 0.2, risk_premium: 0.0 }],
            correlations: vec![vec![1.0, 0.2], vec![0.2, 1.0]],
            steps: 2,
            steps_per_year: 1.0,
            seed: 1,
            antithetic: true,
        }
    }

    const HULL_WHITE: RateModel =
        RateModel::HullWhite(crate::economy::Factor { mean_reversion: 0.05, volatility: 0.01 });

    #[test]
    fn a_hull_white_path_matches_the_worked_one() {
        let block =
            generator(HULL_WHITE).paths(1, |_, normals| normals.copy_from_slice(&[1.0, -0.5, 0.3, -0.4, 0.8, -1.2]));
        let Prices::Modelled { factors, .. } = &block.prices else { panic!() };
        assert!((factors[0][2] - 0.00537732).abs() < 1e-8);
        assert!((block.series(0, 2)[0] - 0.94834573).abs() < 1e-8);
        assert!((block.series(1, 2)[0] - 0.87009191).abs() < 1e-8);
    }

    #[test]
    fn hull_white_prices_match_the_worked_ones() {
        let factors = vec![[[0.0, 0.01]; 6].concat()];
        let prices = Prices::Modelled {
            curve: Curve::flat(0.02),
            rates: HULL_WHITE,
            steps_per_year: 1.0,
            factors,
            by_steps: vec![],
        };
        let mut found = [0.0; 2];
        PathBlock { lanes: 2, series: vec![], prices }.zero_coupons(5, 10.0, 0, &mut found);
        assert!((found[0] - 0.80419754).abs() < 1e-8 && (found[1] - 0.74333815).abs() < 1e-8);
        assert!((HULL_WHITE.integrated_variance(10.0) - 0.02329728).abs() < 1e-8);
    }

    #[test]
    fn deflated_prices_are_martingales_at_every_length_of_step() {
        let annual = RateModel::Annual { persistence: 0.9, volatility: 0.004 };
        let factors = [(0.03, 0.012), (0.5, 0.01)]
            .map(|(mean_reversion, volatility)| crate::economy::Factor { mean_reversion, volatility });
        for (rates, steps_per_year) in
            [(RateModel::G2 { factors, correlation: -0.7 }, 4), (HULL_WHITE, 1), (HULL_WHITE, 12), (annual, 1)]
        {
            let steps = 10 * steps_per_year;
            let count = 8000;
            let block =
                Generator { steps, steps_per_year: steps_per_year as f64, antithetic: false, ..generator(rates) }
                    .block(Some(0..count));
            let mut bonds = vec![0.0; count];
            block.zero_coupons(steps, 5.0, 0, &mut bonds);
            for (asset, today) in
                [(&vec![1.0; count][..], 1.02f64.powi(-10)), (&bonds, 1.02f64.powi(-15)), (block.series(1, steps), 1.0)]
            {
                let gaps: Vec<f64> = asset
                    .iter()
                    .zip(block.series(0, steps))
                    .map(|(asset, deflator)| asset * deflator - today)
                    .collect();
                let (sum, squares) = (gaps.iter().sum::<f64>(), gaps.iter().map(|gap| gap * gap).sum::<f64>());
                assert!(sum.abs() < 4.0 * squares.sqrt(), "{rates:?}, {steps_per_year} steps a year");
            }
        }
    }

    #[test]
    fn a_scenario_is_the_same_alone_or_in_a_block() {
        let generator = generator(HULL_WHITE);
        assert_eq!(generator.block(Some(417..418)).series(1, 2)[0], generator.block(Some(400..500)).series(1, 2)[17]);
    }

    #[test]
    fn impossible_correlations_are_refused() {
        assert!(cholesky(&[vec![1.0, 0.9, 0.9], vec![0.9, 1.0, -0.9], vec![0.9, -0.9, 1.0]]).is_none());
        assert!(cholesky(&[vec![1.0, 1.0], vec![1.0, 1.0]]).is_some());
    }
}
