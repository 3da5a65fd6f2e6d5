//! One-factor Gaussian models of interest rates, fitted to the opening curve by construction.
//!
//! Both models have a factor `x` that starts at zero, and its running integral `y`. A price is
//! `P(t, t+m) = P(0, t+m) / P(0, t) * exp((V(m) - V(t+m) + V(t)) / 2 - B(m) x)`, and the deflator is
//! `P(0, t) * exp(-V(t) / 2 - y)`. The models differ only in `B`, `V` and the covariance of a step.

use libm::{exp, expm1, pow};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateModel {
    HullWhite {
        mean_reversion: f64,
        volatility: f64,
    },
    /// `x(t+1) = persistence * x(t) + volatility * normal`, in yearly steps.
    Annual {
        persistence: f64,
        volatility: f64,
    },
}

/// One exact step of a model.
pub struct RateStep {
    pub decay: f64,
    /// The covariance of the shocks to `x` and to `y`.
    pub covariance: [[f64; 2]; 2],
    /// Their covariance with the step of a Brownian motion that is fully correlated with rates.
    pub with_brownian: [f64; 2],
}

impl RateModel {
    pub const FIXED: RateModel = RateModel::HullWhite { mean_reversion: 0.0, volatility: 0.0 };

    /// `B`: the fall in the logarithm of a price for each unit of the factor.
    pub fn loading(self, term: f64) -> f64 {
        match self {
            RateModel::HullWhite { mean_reversion, .. } => decayed(mean_reversion, term),
            RateModel::Annual { persistence, .. } => (1.0 - pow(persistence, term)) / (1.0 - persistence),
        }
    }

    /// `V`: the variance of `y` after this long.
    pub fn integrated_variance(self, term: f64) -> f64 {
        match self {
            RateModel::HullWhite { mean_reversion: a, volatility } if a * term < 1e-3 => {
                let z = a * term;
                volatility
                    * volatility
                    * term
                    * term
                    * term
                    * (1.0 / 3.0 - z / 4.0 + 7.0 * z * z / 60.0 - z * z * z / 24.0)
            }
            RateModel::HullWhite { mean_reversion: a, volatility } => {
                volatility * volatility * (term - 2.0 * decayed(a, term) + decayed(2.0 * a, term)) / (a * a)
            }
            RateModel::Annual { persistence, volatility } => {
                let squares = (1.0 - pow(persistence, 2.0 * term)) / (1.0 - persistence * persistence);
                let scale = volatility / (1.0 - persistence);
                scale * scale * (term - 2.0 * self.loading(term) + squares)
            }
        }
    }

    pub fn step(self, length: f64) -> RateStep {
        match self {
            RateModel::HullWhite { mean_reversion: a, volatility } => {
                let (variance, loading, z) = (volatility * volatility, self.loading(length), a * length);
                let cross = 0.5 * variance * loading * loading;
                let lag =
                    if z < 1e-3 { length * length * (0.5 - z / 6.0 + z * z / 24.0) } else { (length - loading) / a };
                RateStep {
                    decay: exp(-z),
                    covariance: [
                        [variance * decayed(2.0 * a, length), cross],
                        [cross, self.integrated_variance(length)],
                    ],
                    with_brownian: [volatility * loading, volatility * lag],
                }
            }
            RateModel::Annual { persistence, volatility } => RateStep {
                decay: persistence,
                covariance: [[volatility * volatility, 0.0], [0.0, 0.0]],
                with_brownian: [volatility, 0.0],
            },
        }
    }
}

/// The integral of `exp(-speed * u)` over a term.
fn decayed(speed: f64, term: f64) -> f64 {
    if speed == 0.0 { term } else { -expm1(-speed * term) / speed }
}
