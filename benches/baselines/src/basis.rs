//! The assumptions that the term and savings models share.

use crate::input::{Result, read};
use std::collections::HashMap;
use std::path::Path;

/// Mortality depends on the policy year up to this one.
const SELECT_YEARS: usize = 5;

pub struct Basis {
    assumptions: HashMap<String, f64>,
    /// By attained age, and then by policy year.
    mortality: Vec<[f64; SELECT_YEARS + 1]>,
    spot_rates: Vec<f64>,
    lapse_initial: f64,
    lapse_step: f64,
    lapse_floor: f64,
    inflation: f64,
    expense_maintenance: f64,
    pub expense_acquisition: f64,
    pub commission_rate: f64,
}

/// Monthly probabilities of death and of lapse.
pub struct Decrements {
    deaths: Vec<[f64; SELECT_YEARS + 1]>,
    lapses: Vec<f64>,
}

impl Basis {
    pub fn read(folder: &Path) -> Result<Basis> {
        let assumptions = read(&folder.join("assumptions.csv"), |row| Ok((row.get("name")?, row.get("value")?)))?;
        let rates: Vec<(usize, usize, f64)> =
            read(&folder.join("mortality.csv"), |row| Ok((row.get("age")?, row.get("duration")?, row.get("rate")?)))?;
        let mut mortality = vec![[0.0; SELECT_YEARS + 1]; rates.iter().map(|(age, ..)| age + 1).max().unwrap_or(0)];
        for (age, duration, rate) in rates {
            mortality[age][duration] = rate;
        }
        Ok(Basis {
            mortality,
            spot_rates: read(&folder.join("discount.csv"), |row| row.get("rate"))?,
            lapse_initial: named(&assumptions, "lapse_initial")?,
            lapse_step: named(&assumptions, "lapse_step")?,
            lapse_floor: named(&assumptions, "lapse_floor")?,
            inflation: named(&assumptions, "inflation")?,
            expense_maintenance: named(&assumptions, "expense_maintenance")?,
            expense_acquisition: named(&assumptions, "expense_acquisition")?,
            commission_rate: named(&assumptions, "commission_rate")?,
            assumptions,
        })
    }

    pub fn assumption(&self, name: &str) -> Result<f64> {
        named(&self.assumptions, name)
    }

    pub fn decrements(&self, mortality_factor: f64) -> Decrements {
        let monthly = |rate: f64| 1.0 - (1.0 - rate).powf(1.0 / 12.0);
        let lapse = |year| monthly((self.lapse_initial - self.lapse_step * year as f64).max(self.lapse_floor));
        Decrements {
            deaths: self.mortality.iter().map(|rates| rates.map(|rate| monthly(mortality_factor * rate))).collect(),
            lapses: (0..self.mortality.len()).map(lapse).collect(),
        }
    }

    /// For each month, the discount factor and the discounted maintenance expense of one policy.
    pub fn discounts(&self, months: usize) -> impl Iterator<Item = (f64, f64)> {
        (0..months).map(|month| {
            let years = month as f64 / 12.0;
            let discount = (1.0 + self.spot_rates[month / 12]).powf(-years);
            (discount, discount * self.expense_maintenance / 12.0 * (1.0 + self.inflation).powf(years))
        })
    }
}

impl Decrements {
    /// The number of ages in the table, from 0.
    pub fn ages(&self) -> usize {
        self.deaths.len()
    }

    /// Death and lapse in a policy year. Nobody dies beyond the table.
    pub fn get(&self, entry_age: usize, year: usize) -> (f64, f64) {
        (self.deaths.get(entry_age + year).map_or(0.0, |rates| rates[year.min(SELECT_YEARS)]), self.lapses[year])
    }
}

fn named(assumptions: &HashMap<String, f64>, name: &str) -> Result<f64> {
    Ok(*assumptions.get(name).ok_or_else(|| format!("there is no assumption {name}"))?)
}
