//! Option prices in the continuous-time rate models, and the calibration of Hull-White to them.

use super::{Curve, Factor, RateModel};
use crate::engine::Search;
use crate::model::operation::normal_probability;
use libm::{exp, log};
use std::f64::consts::TAU;

/// An option to enter a swap with a yearly fixed leg, at the money.
#[derive(Clone, Copy)]
pub struct Swaption {
    pub expiry: f64,
    pub tenor: usize,
}

/// Black's formula for a put, where `deviation` is that of the logarithm at expiry.
pub fn black_put(forward: f64, strike: f64, deviation: f64) -> f64 {
    if deviation <= 0.0 {
        return (strike - forward).max(0.0);
    }
    let distance = log(forward / strike) / deviation + deviation / 2.0;
    strike * normal_probability(deviation - distance) - forward * normal_probability(-distance)
}

/// A put that expires at `expiry` on the zero-coupon bond that matures at `maturity`.
pub fn bond_put(curve: &Curve, rates: RateModel, expiry: f64, maturity: f64, strike: f64) -> f64 {
    let [first, second] = exposures(rates, expiry, maturity - expiry);
    curve.price(expiry) * black_put(curve.price(maturity) / curve.price(expiry), strike, libm::hypot(first, second))
}

/// A put on a total-return index that starts at 1.
pub fn index_put(curve: &Curve, rates: RateModel, volatility: f64, correlation: f64, expiry: f64, strike: f64) -> f64 {
    let cross = rates
        .step(expiry)
        .with_brownian
        .last()
        .map_or(0.0, |with_integral| 2.0 * correlation * volatility * with_integral);
    let variance = volatility * volatility * expiry + rates.integrated_variance(expiry) + cross;
    curve.price(expiry) * black_put(1.0 / curve.price(expiry), strike, variance.sqrt())
}

/// The volatility of an index at which its options of one expiry have an implied volatility; none if rates alone exceed it.
pub fn index_volatility(rates: RateModel, correlation: f64, expiry: f64, implied: f64) -> Option<f64> {
    let half = correlation * rates.step(expiry).with_brownian.last()? / expiry;
    Some((half * half + implied * implied - rates.integrated_variance(expiry) / expiry).sqrt() - half)
        .filter(|volatility| *volatility >= 0.0)
}

/// How the logarithm of a price at `expiry` falls with each of two independent standard normals.
fn exposures(rates: RateModel, expiry: f64, term: f64) -> [f64; 2] {
    let covariance = rates.step(expiry).covariance;
    let loadings = rates.loadings(term);
    let first = covariance[0][0].sqrt();
    if covariance.len() == 2 {
        return [loadings[0] * first, 0.0];
    }
    let shared = if first > 0.0 { covariance[0][1] / first } else { 0.0 };
    [loadings[0] * first + loadings[1] * shared, loadings[1] * (covariance[1][1] - shared * shared).max(0.0).sqrt()]
}

impl Swaption {
    fn annuity(self, curve: &Curve) -> f64 {
        (1..=self.tenor).map(|year| curve.price(self.expiry + year as f64)).sum()
    }

    pub fn strike(self, curve: &Curve) -> f64 {
        (curve.price(self.expiry) - curve.price(self.expiry + self.tenor as f64)) / self.annuity(curve)
    }

    /// Jamshidian's decomposition along the direction in which the swap moves most, integrated over the other.
    pub fn payer_price(self, curve: &Curve, rates: RateModel) -> f64 {
        let strike = self.strike(curve);
        let main = exposures(rates, self.expiry, self.tenor as f64);
        let size = libm::hypot(main[0], main[1]);
        if size == 0.0 {
            return 0.0;
        }
        let flow = |year: usize| {
            let [first, second] = exposures(rates, self.expiry, year as f64);
            let amount = (strike + f64::from(year == self.tenor)) * curve.price(self.expiry + year as f64)
                / curve.price(self.expiry);
            (amount, (first * main[0] + second * main[1]) / size, (second * main[0] - first * main[1]) / size)
        };
        let flows: Vec<(f64, f64, f64)> = (1..=self.tenor).map(flow).collect();
        let given = |other: f64| {
            let amounts = || {
                flows
                    .iter()
                    .map(|(amount, along, across)| (amount * exp(-across * other - 0.5 * across * across), *along))
            };
            let mut search = Search::new(-12.0, 12.0);
            while search.answer.is_none() {
                search.observe(
                    amounts()
                        .map(|(amount, along)| amount * exp(-along * search.guess() - 0.5 * along * along))
                        .sum::<f64>()
                        - 1.0,
                );
            }
            match search.answer.filter(|edge| edge.is_finite()) {
                Some(edge) => {
                    normal_probability(-edge)
                        - amounts().map(|(amount, along)| amount * normal_probability(-edge - along)).sum::<f64>()
                }
                None => (1.0 - amounts().map(|(amount, _)| amount).sum::<f64>()).max(0.0),
            }
        };
        let nodes = (-32..=32).map(|node| f64::from(node) / 4.0);
        let expected = if main[1] == 0.0 {
            given(0.0)
        } else {
            nodes.map(|other| given(other) * exp(-0.5 * other * other) / 4.0 / TAU.sqrt()).sum()
        };
        curve.price(self.expiry) * expected
    }

    pub fn normal_volatility(self, curve: &Curve, rates: RateModel) -> f64 {
        self.payer_price(curve, rates) / (self.annuity(curve) * (self.expiry / TAU).sqrt())
    }
}

/// The Hull-White factor whose normal volatilities are nearest to the quotes, by least squares.
pub fn calibrate(curve: &Curve, quotes: &[(Swaption, f64)], mean_reversion: Option<f64>) -> Factor {
    let modelled = |factor| {
        quotes
            .iter()
            .map(move |(swaption, quoted)| (swaption.normal_volatility(curve, RateModel::HullWhite(factor)), *quoted))
    };
    // Normal volatilities are almost in proportion to the factor's, so rescaling converges in a few turns.
    let fitted = |mean_reversion: f64| {
        (0..12).fold(Factor { mean_reversion, volatility: 0.01 }, |factor, _| {
            let (products, squares) = modelled(factor)
                .fold((0.0, 0.0), |(products, squares), (own, quoted)| (products + own * quoted, squares + own * own));
            Factor { volatility: factor.volatility * products / squares, ..factor }
        })
    };
    let misfit = |speed: f64| modelled(fitted(speed)).map(|(own, quoted)| (own - quoted) * (own - quoted)).sum::<f64>();
    fitted(mean_reversion.unwrap_or_else(|| {
        let narrow = |(low, high): (f64, f64), _| {
            let (left, right) = (low + 0.382 * (high - low), low + 0.618 * (high - low));
            if misfit(left) <= misfit(right) { (low, right) } else { (left, high) }
        };
        (0..45).fold((0.0, 1.0), narrow).0
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FACTOR: Factor = Factor { mean_reversion: 0.05, volatility: 0.01 };
    const RATES: RateModel = RateModel::HullWhite(FACTOR);

    #[test]
    fn bond_options_match_the_worked_ones() {
        let curve = Curve::flat(0.02);
        let put = bond_put(&curve, RATES, 5.0, 15.0, 0.82);
        assert!((put - 0.04605615).abs() < 1e-8);
        assert!((put + curve.price(15.0) - 0.82 * curve.price(5.0) - 0.04637162).abs() < 1e-8);
    }

    #[test]
    fn a_swaption_matches_the_worked_one_and_gives_its_volatility_back() {
        let curve = Curve::flat(0.02);
        let swaption = Swaption { expiry: 5.0, tenor: 10 };
        assert!((swaption.payer_price(&curve, RATES) - 0.05204635).abs() < 1e-8);
        assert!((swaption.normal_volatility(&curve, RATES) - 71.7125e-4).abs() < 1e-8);
        assert!((calibrate(&curve, &[(swaption, 71.7125e-4)], Some(0.05)).volatility - 0.01).abs() < 1e-6);
    }

    #[test]
    fn calibration_finds_both_parameters() {
        let curve = Curve::flat(0.02);
        let quotes = [(1.0, 1), (5.0, 10), (10.0, 20)].map(|(expiry, tenor)| Swaption { expiry, tenor });
        let found =
            calibrate(&curve, &quotes.map(|swaption| (swaption, swaption.normal_volatility(&curve, RATES))), None);
        assert!((found.mean_reversion - 0.05).abs() < 1e-6 && (found.volatility - 0.01).abs() < 1e-7, "{found:?}");
    }

    #[test]
    fn an_index_put_matches_the_worked_one() {
        assert!((100.0 * index_put(&Curve::flat(0.02), RATES, 0.2, 0.2, 10.0, 1.0) - 16.097553).abs() < 1e-6);
        let implied = ((0.4
            + RATES.integrated_variance(10.0)
            + 2.0 * 0.2 * 0.01 * 0.2 * (10.0 - RATES.loadings(10.0)[0]) / 0.05)
            / 10.0)
            .sqrt();
        assert!((index_volatility(RATES, 0.2, 10.0, implied).unwrap() - 0.2).abs() < 1e-12);
    }

    #[test]
    fn two_like_factors_are_one_factor() {
        let half = Factor { volatility: 0.01 / 3f64.sqrt(), ..FACTOR };
        let curve = Curve::flat(0.02);
        let two = RateModel::G2 { factors: [half; 2], correlation: 0.5 };
        let swaption = Swaption { expiry: 5.0, tenor: 10 };
        assert!((swaption.payer_price(&curve, two) - 0.05204635).abs() < 1e-8);
        assert!((two.integrated_variance(10.0) - 0.02329728).abs() < 1e-8);
    }
}
