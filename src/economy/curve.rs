//! The opening curve of zero-coupon prices.

use libm::{exp, log, log1p, sinh};
use std::sync::Arc;

/// The curve is sampled at every whole year up to here, as EIOPA's is.
const LONGEST_MATURITY: usize = 150;

/// The logarithm of the price is linear between maturities, and the last forward rate goes on for ever.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Each maturity in years, from 0, with the logarithm of its price.
    knots: Arc<Vec<(f64, f64)>>,
}

impl Curve {
    /// From annually compounded rates, by increasing maturity above zero.
    pub fn new(rates: impl IntoIterator<Item = (f64, f64)>) -> Curve {
        let knots = rates.into_iter().map(|(maturity, rate)| (maturity, -maturity * log1p(rate)));
        Curve { knots: Arc::new([(0.0, 0.0)].into_iter().chain(knots).collect()) }
    }

    pub fn flat(rate: f64) -> Curve {
        Curve::new([(1.0, rate)])
    }

    /// The Smith-Wilson curve through some zero rates, or the first maturity at which its price is not positive.
    pub fn smith_wilson(rates: &[(f64, f64)], ultimate_forward_rate: f64, speed: f64) -> Result<Curve, f64> {
        let omega = log1p(ultimate_forward_rate);
        let kernel = |t: f64, u: f64| speed * t.min(u) - exp(-speed * t.max(u)) * sinh(speed * t.min(u));
        let equation = |&(t, rate): &(f64, f64)| {
            rates.iter().map(|(u, _)| kernel(t, *u)).chain([exp(t * (omega - log1p(rate))) - 1.0]).collect()
        };
        let weights = solve_linear(rates.iter().map(equation).collect());
        let rate = |t: f64| {
            let correction: f64 = rates.iter().zip(&weights).map(|((u, _), weight)| kernel(t, *u) * weight).sum();
            Some((t, libm::expm1(omega - log(1.0 + correction) / t))).filter(|(_, rate)| rate.is_finite()).ok_or(t)
        };
        Curve::new(rates.iter().copied())
            .maturities()
            .into_iter()
            .map(rate)
            .collect::<Result<Vec<_>, _>>()
            .map(Curve::new)
    }

    pub fn log_price(&self, maturity: f64) -> f64 {
        let above = self.knots.partition_point(|(knot, _)| *knot < maturity).clamp(1, self.knots.len().max(2) - 1);
        let ((start, from), (end, to)) = (self.knots[above - 1], self.knots.get(above).copied().unwrap_or((1.0, 0.0)));
        to + (to - from) * (maturity - end) / (end - start)
    }

    pub fn price(&self, maturity: f64) -> f64 {
        exp(self.log_price(maturity))
    }

    pub fn rate(&self, maturity: f64) -> f64 {
        libm::expm1(-self.log_price(maturity) / maturity)
    }

    /// Its own maturities and the whole years: the points at which an amendment moves it.
    pub fn maturities(&self) -> Vec<f64> {
        let own = self.knots.iter().skip(1).map(|(maturity, _)| *maturity);
        let mut maturities: Vec<f64> = own.chain((1..=LONGEST_MATURITY).map(|year| year as f64)).collect();
        maturities.sort_by(f64::total_cmp);
        maturities.dedup();
        maturities
    }
}

/// Gauss-Jordan elimination on rows that end with their right-hand side. The Smith-Wilson matrix is positive definite,
/// so it needs no pivoting.
fn solve_linear(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for position in 0..rows.len() {
        let pivot: Vec<f64> = rows[position].iter().map(|cell| cell / rows[position][position]).collect();
        for row in &mut rows {
            let factor = row[position];
            row.iter_mut().zip(&pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        rows[position] = pivot;
    }
    rows.iter().filter_map(|row| row.last().copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::Curve;

    #[test]
    fn forward_rates_are_flat_between_and_beyond_the_maturities() {
        let curve = Curve::new([(1.0, 0.01), (3.0, 0.02)]);
        let forward = (1.02f64.powi(3) / 1.01).sqrt();
        assert!((curve.price(0.0) - 1.0).abs() < 1e-15);
        assert!((curve.price(2.0) - 1.0 / (1.01 * forward)).abs() < 1e-15);
        assert!((curve.price(5.0) - 1.0 / (1.02f64.powi(3) * forward * forward)).abs() < 1e-15);
    }

    #[test]
    fn smith_wilson_fits_its_rates_and_tends_to_the_ultimate_forward_rate() {
        let rates = [(1.0, 0.02076), (10.0, 0.02863), (20.0, 0.03209)];
        let curve = Curve::smith_wilson(&rates, 0.033, 0.1).unwrap();
        rates.iter().for_each(|(maturity, rate)| assert!((curve.rate(*maturity) - rate).abs() < 1e-13));
        assert!((curve.price(149.0) / curve.price(150.0) - 1.033).abs() < 1e-7);
    }
}
