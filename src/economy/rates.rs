//! Gaussian models of interest rates, fitted to the opening curve by construction.
//!
//! A model has one or two factors `x` that start at zero, and the running integral `y` of their sum. A price is
//! `P(t, t+m) = P(0, t+m) / P(0, t) * exp((V(m) - V(t+m) + V(t)) / 2 - B(m) x)`, and the deflator is
//! `P(0, t) * exp(-V(t) / 2 - y)`. The models differ only in `B`, `V` and the covariance of a step.

use libm::{exp, expm1, pow};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateModel {
    HullWhite(Factor),
    G2 {
        factors: [Factor; 2],
        correlation: f64,
    },
    /// `x(t+1) = persistence * x(t) + volatility * normal`, in yearly steps.
    Annual {
        persistence: f64,
        volatility: f64,
    },
}

/// `dx = -mean_reversion * x dt + volatility dW`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor {
    pub mean_reversion: f64,
    pub volatility: f64,
}

/// One exact step of a model.
pub struct RateStep {
    pub decays: Vec<f64>,
    /// The covariance of the shocks to each factor and then to `y`.
    pub covariance: Vec<Vec<f64>>,
    /// Their covariance with the step of the first factor's Brownian motion.
    pub with_brownian: Vec<f64>,
}

impl RateModel {
    pub const FIXED: RateModel = RateModel::HullWhite(Factor { mean_reversion: 0.0, volatility: 0.0 });

    fn factors(&self) -> &[Factor] {
        match self {
            RateModel::HullWhite(factor) => std::slice::from_ref(factor),
            RateModel::G2 { factors, .. } => factors,
            RateModel::Annual { .. } => &[],
        }
    }

    fn correlation(self, first: usize, second: usize) -> f64 {
        match self {
            RateModel::G2 { correlation, .. } if first != second => correlation,
            _ => 1.0,
        }
    }

    /// The sum, over the second of two factors, of their instantaneous covariance times a function of their speeds.
    fn paired(self, first: usize, weight: impl Fn(usize, f64, f64) -> f64) -> f64 {
        let (factors, own) = (self.factors(), self.factors()[first]);
        let term = |(second, other): (usize, &Factor)| {
            own.volatility
                * other.volatility
                * self.correlation(first, second)
                * weight(second, own.mean_reversion, other.mean_reversion)
        };
        factors.iter().enumerate().map(term).sum()
    }

    /// `B`: the fall in the logarithm of a price for each unit of each factor.
    pub fn loadings(self, term: f64) -> [f64; 2] {
        match self {
            RateModel::Annual { persistence, .. } => [(1.0 - pow(persistence, term)) / (1.0 - persistence), 0.0],
            _ => [0, 1].map(|at| self.factors().get(at).map_or(0.0, |factor| decayed(factor.mean_reversion, term))),
        }
    }

    /// `V`: the variance of `y` after this long.
    pub fn integrated_variance(self, term: f64) -> f64 {
        if let RateModel::Annual { persistence, volatility } = self {
            let squares = (1.0 - pow(persistence, 2.0 * term)) / (1.0 - persistence * persistence);
            let scale = volatility / (1.0 - persistence);
            return scale * scale * (term - 2.0 * self.loadings(term)[0] + squares);
        }
        (0..self.factors().len()).map(|first| self.paired(first, |_, a, b| both_integrated(a, b, term))).sum()
    }

    /// The law of a step of this length, which for the annual model is a year.
    pub fn step(self, length: f64) -> RateStep {
        if let RateModel::Annual { persistence, volatility } = self {
            let covariance = vec![vec![volatility * volatility, 0.0], vec![0.0, 0.0]];
            return RateStep { decays: vec![persistence], covariance, with_brownian: vec![volatility, 0.0] };
        }
        let (factors, count) = (self.factors(), self.factors().len());
        let cell = |row: usize, column: usize| match (row.min(column), row.max(column)) {
            (first, _) if first == count => self.integrated_variance(length),
            (first, second) if second == count => self.paired(first, |_, a, b| one_integrated(a, b, length)),
            (first, second) => {
                self.paired(first, |other, a, b| if other == second { decayed(a + b, length) } else { 0.0 })
            }
        };
        let exposures = || {
            factors
                .iter()
                .enumerate()
                .map(|(at, factor)| (factor.volatility * self.correlation(0, at), factor.mean_reversion))
        };
        let integral = exposures().map(|(exposure, speed)| exposure * one_integrated(0.0, speed, length)).sum();
        RateStep {
            decays: factors.iter().map(|factor| exp(-factor.mean_reversion * length)).collect(),
            covariance: (0..=count).map(|row| (0..=count).map(|column| cell(row, column)).collect()).collect(),
            with_brownian: exposures()
                .map(|(exposure, speed)| exposure * decayed(speed, length))
                .chain([integral])
                .collect(),
        }
    }
}

/// The integral of `exp(-speed * u)` over a term.
fn decayed(speed: f64, term: f64) -> f64 {
    if speed == 0.0 { term } else { -expm1(-speed * term) / speed }
}

/// The integral of `exp(-a u) * decayed(b, u)`.
fn one_integrated(a: f64, b: f64, term: f64) -> f64 {
    if b * term < SLOW {
        integral(term, |u| exp(-a * u) * decayed(b, u))
    } else {
        (decayed(a, term) - decayed(a + b, term)) / b
    }
}

/// The integral of `decayed(a, u) * decayed(b, u)`.
fn both_integrated(a: f64, b: f64, term: f64) -> f64 {
    let (slow, fast) = (a.min(b), a.max(b));
    match (slow * term < SLOW, fast * term < SLOW) {
        (false, _) => (term - decayed(a, term) - decayed(b, term) + decayed(a + b, term)) / (a * b),
        (true, false) => (one_integrated(0.0, slow, term) - one_integrated(fast, slow, term)) / fast,
        (true, true) if fast == 0.0 => term * term * term / 3.0,
        (true, true) => integral(term, |u| decayed(a, u) * decayed(b, u)),
    }
}

/// Below this speed times term, the closed forms lose their digits to cancellation.
const SLOW: f64 = 1e-3;

/// Three-point Gauss-Legendre, on panels of at most a quarter of a year.
fn integral(term: f64, function: impl Fn(f64) -> f64) -> f64 {
    let panels = (4.0 * term).ceil().clamp(1.0, 1000.0);
    let half = 0.5 * term / panels;
    let offset = 0.6f64.sqrt();
    let panel = |middle: f64| {
        half * (8.0 * function(middle) + 5.0 * (function(middle - half * offset) + function(middle + half * offset)))
            / 9.0
    };
    (0..panels as usize).map(|at| panel((2 * at + 1) as f64 * half)).sum()
}
