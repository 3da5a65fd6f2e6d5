//! Hull-White rates and two lognormal indices, on the same random streams as Avenant's generator.

use super::assets::PURCHASED_TERM;
use crate::lanes::{LANES, Lanes, ZERO};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

const SEED: u64 = 1;
const MEAN_REVERSION: f64 = 0.05;
const RATE_VOLATILITY: f64 = 0.007;
/// For equity and for property.
const INDEX_VOLATILITIES: [f64; 2] = [0.15, 0.1];
const EQUITY_RATE_CORRELATION: f64 = 0.2;

/// The Smith-Wilson curve of tables/eur_2025_12_31.yaml.
const ZERO_RATES: [(f64, f64); 3] = [(1.0, 0.02076), (10.0, 0.02863), (20.0, 0.03209)];
const ULTIMATE_FORWARD_RATE: f64 = 0.033;
const CONVERGENCE_SPEED: f64 = 0.073632;

/// Each year draws one normal for the rate factor, one for its integral, and one for each index.
const SHOCKS: usize = 4;

pub struct Economy {
    /// From a year's normals to its shocks. The central path has none.
    mixing: Option<[[f64; SHOCKS]; SHOCKS]>,
    index_volatilities: [f64; 2],
    /// For each maturity from one year, the fall in the logarithm of a price for each unit of the factor.
    loadings: Vec<f64>,
    /// From the valuation date.
    dates: Vec<Date>,
}

/// Logarithms, for a factor and an integral of zero.
struct Date {
    deflator: f64,
    /// For each maturity from one year, as far as a bond may still run.
    prices: Vec<f64>,
}

/// A block of scenarios at one date.
pub struct Market<'a> {
    economy: &'a Economy,
    normals: Vec<[Lanes; SHOCKS]>,
    year: usize,
    factor: Lanes,
    integral: Lanes,
    pub deflator: Lanes,
    /// Zero-coupon prices, for each maturity from one year.
    pub prices: Vec<Lanes>,
    pub ten_year_rate: Lanes,
    /// These three are for the year that has just ended.
    pub index_growth: [Lanes; 2],
    pub last_short_rate: Lanes,
    pub last_par_rate: Lanes,
}

impl Economy {
    pub fn central(years: usize, longest_bond: usize) -> Economy {
        Economy::without_shocks(years, longest_bond, 0.0)
    }

    pub fn random(years: usize, longest_bond: usize) -> Economy {
        let (speed, volatility) = (MEAN_REVERSION, RATE_VOLATILITY);
        let (once, twice) = (decayed(speed, 1.0), decayed(2.0 * speed, 1.0));
        let with_equity = EQUITY_RATE_CORRELATION * volatility;
        let covariance = [
            [volatility * volatility * twice, 0.0, 0.0, 0.0],
            [volatility * volatility * (once - twice) / speed, integrated_variance(volatility, 1.0), 0.0, 0.0],
            [with_equity * once, with_equity * (1.0 - once) / speed, 1.0, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ];
        Economy {
            mixing: Some(cholesky(covariance)),
            index_volatilities: INDEX_VOLATILITIES,
            ..Economy::without_shocks(years, longest_bond, volatility)
        }
    }

    fn without_shocks(years: usize, longest_bond: usize, volatility: f64) -> Economy {
        let curve = log_prices(years + longest_bond);
        let variances: Vec<f64> = (0..curve.len()).map(|term| integrated_variance(volatility, term as f64)).collect();
        let date = |year: usize| {
            let price = |term: usize| {
                curve[year + term] - curve[year] + 0.5 * (variances[term] - variances[year + term] + variances[year])
            };
            let longest = longest_bond.saturating_sub(year).max(PURCHASED_TERM);
            Date { deflator: curve[year] - 0.5 * variances[year], prices: (1..=longest).map(price).collect() }
        };
        Economy {
            mixing: None,
            index_volatilities: [0.0; 2],
            loadings: (1..=longest_bond).map(|term| decayed(MEAN_REVERSION, term as f64)).collect(),
            dates: (0..=years).map(date).collect(),
        }
    }

    /// One block of scenarios at the valuation date.
    pub fn market(&self, block: usize) -> Market<'_> {
        let mut normals = vec![[ZERO; SHOCKS]; self.dates.len() - 1];
        if self.mixing.is_some() {
            for lane in (0..LANES).step_by(2) {
                draw_antithetic_pair((block * LANES + lane) / 2, lane, normals.as_flattened_mut());
            }
        }
        let mut market = Market {
            economy: self,
            normals,
            year: 0,
            factor: ZERO,
            integral: ZERO,
            deflator: 1.0.into(),
            prices: Vec::new(),
            ten_year_rate: ZERO,
            index_growth: [ZERO; 2],
            last_short_rate: ZERO,
            last_par_rate: ZERO,
        };
        market.price_bonds();
        market
    }
}

impl Market<'_> {
    pub fn advance(&mut self) {
        let (economy, normals) = (self.economy, &self.normals[self.year]);
        let annuity = self.prices[..PURCHASED_TERM].iter().fold(ZERO, |total, price| total + *price);
        self.last_par_rate = (1.0 - self.prices[PURCHASED_TERM - 1]) / annuity;
        self.last_short_rate = 1.0 / self.prices[0] - 1.0;

        let shocks = economy.mixing.unwrap_or_default().map(|weights| {
            normals.iter().zip(weights).fold(ZERO, |shock, (normal, weight)| normal.mul_add(weight, shock))
        });
        let integral_step = self.factor.mul_add(economy.loadings[0], shocks[1]);
        let risk_free = integral_step + (economy.dates[self.year].deflator - economy.dates[self.year + 1].deflator);
        for (class, volatility) in economy.index_volatilities.into_iter().enumerate() {
            self.index_growth[class] =
                shocks[2 + class].mul_add(volatility, risk_free - 0.5 * volatility * volatility).exp();
        }
        self.year += 1;
        self.integral += integral_step;
        self.factor = self.factor.mul_add((-MEAN_REVERSION).exp(), shocks[0]);
        self.deflator = (economy.dates[self.year].deflator - self.integral).exp();
        self.price_bonds();
    }

    fn price_bonds(&mut self) {
        let (prices, loadings) = (&self.economy.dates[self.year].prices, &self.economy.loadings);
        self.prices.clear();
        self.prices
            .extend(prices.iter().zip(loadings).map(|(price, loading)| self.factor.mul_add(-loading, *price).exp()));
        self.ten_year_rate = (self.factor.mul_add(-loadings[9], prices[9]) * -0.1).exp() - 1.0;
    }
}

/// Fills a lane by Marsaglia's polar method, and the next with the opposite draws.
fn draw_antithetic_pair(stream: usize, lane: usize, normals: &mut [Lanes]) {
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    random.set_stream(stream as u64);
    for pair in normals.as_chunks_mut::<2>().0 {
        let (point, radius) = loop {
            let point = [(); 2].map(|()| 2.0 * random.random::<f64>() - 1.0);
            let radius = point[0] * point[0] + point[1] * point[1];
            if 0.0 < radius && radius < 1.0 {
                break (point, radius);
            }
        };
        let scale = (-2.0 * radius.ln() / radius).sqrt();
        for (normal, coordinate) in pair.iter_mut().zip(point) {
            (normal.0[lane], normal.0[lane + 1]) = (coordinate * scale, -coordinate * scale);
        }
    }
}

/// The integral of `exp(-speed * u)` over a term.
fn decayed(speed: f64, term: f64) -> f64 {
    -(-speed * term).exp_m1() / speed
}

/// The variance of the factor's integral over a term.
fn integrated_variance(volatility: f64, term: f64) -> f64 {
    let spread = term - 2.0 * decayed(MEAN_REVERSION, term) + decayed(2.0 * MEAN_REVERSION, term);
    (volatility / MEAN_REVERSION).powi(2) * spread
}

/// The logarithm of the opening price of each whole maturity, from 0.
fn log_prices(longest: usize) -> Vec<f64> {
    let (omega, speed) = (ULTIMATE_FORWARD_RATE.ln_1p(), CONVERGENCE_SPEED);
    let kernel =
        |t: f64| ZERO_RATES.map(|(u, _)| speed * t.min(u) - (-speed * t.max(u)).exp() * (speed * t.min(u)).sinh());
    // With the kernel's matrix as `L L'`, the correction `k' (L L')⁻¹ g` is the product of `L⁻¹ k` and `L⁻¹ g`.
    let lower = cholesky(ZERO_RATES.map(|(t, _)| kernel(t)));
    let reduce = |mut values: [f64; 3]| {
        for row in 0..3 {
            values[row] = (values[row] - dot(&lower[row][..row], &values)) / lower[row][row];
        }
        values
    };
    let gaps = reduce(ZERO_RATES.map(|(t, rate)| (t * (omega - rate.ln_1p())).exp_m1()));
    (0..=longest).map(|term| dot(&reduce(kernel(term as f64)), &gaps).ln_1p() - omega * term as f64).collect()
}

/// Turns the lower half of a positive definite matrix into its Cholesky factor.
fn cholesky<const SIZE: usize>(mut matrix: [[f64; SIZE]; SIZE]) -> [[f64; SIZE]; SIZE] {
    for row in 0..SIZE {
        for column in 0..=row {
            let rest = matrix[row][column] - dot(&matrix[row][..column], &matrix[column]);
            matrix[row][column] = if row == column { rest.sqrt() } else { rest / matrix[column][column] };
        }
    }
    matrix
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}
