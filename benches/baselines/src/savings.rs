//! `guaranteed-savings`. The number of policies does not depend on the scenario, so each point becomes a list of
//! discounted weights, and only its account is projected in each scenario.

use crate::Results;
use crate::basis::{Basis, Decrements};
use crate::input::{Result, read};
use crate::lanes::{LANES, Lanes, ZERO};
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::Path;

pub struct Book {
    basis: Basis,
    points: Vec<Point>,
    /// By block of scenarios, and then by month.
    normals: Vec<Vec<Lanes>>,
    scenarios: usize,
    mu: f64,
    sigma: f64,
    mortality_factor: f64,
    coi_factor: f64,
    fee_rate: f64,
}

#[derive(Clone)]
struct Plan {
    is_single: bool,
    is_whole_life: bool,
    premium_load: f64,
    /// By policy year; the last goes on for ever.
    surrender_charges: Vec<f64>,
}

struct Point {
    plan: Plan,
    entry_age: usize,
    /// The months since issue at the valuation date; a later issue has fewer than none.
    duration: isize,
    months_to_maturity: usize,
    count: f64,
    sum_assured: f64,
    premium: f64,
    opening_account: f64,
}

impl Book {
    pub fn read(folder: &Path) -> Result<Book> {
        let basis = Basis::read(folder)?;
        let (plans, end_age) = (read_plans(folder)?, basis.assumption("whole_life_end_age")? as usize);
        let points = read(&folder.join("model_points.csv"), |row| {
            let plan = plans.get(&row.get::<String>("spec_id")?).ok_or("a point has an unknown spec_id")?.clone();
            let (entry_age, duration) = (row.get("age_at_entry")?, row.get("duration_mth")?);
            let term: usize = if plan.is_whole_life { end_age - entry_age } else { row.get("policy_term")? };
            Ok(Point {
                plan,
                entry_age,
                duration,
                months_to_maturity: (12 * term as isize - duration).try_into()?,
                count: row.get("policy_count")?,
                sum_assured: row.get("sum_assured")?,
                premium: row.get("premium_pp")?,
                opening_account: row.get("av_pp_init")?,
            })
        })?;
        let draws: Vec<Vec<f64>> = read(&folder.join("normals.csv"), |row| row.numbers())?;
        let by_month = |block: &[Vec<f64>]| {
            let month = |month| Lanes::from_fn(|lane| block.get(lane).map_or(0.0, |draws| draws[month]));
            (0..block[0].len()).map(month).collect()
        };
        Ok(Book {
            points,
            normals: draws.chunks(LANES).map(by_month).collect(),
            scenarios: draws.len(),
            mu: basis.assumption("mu")?,
            sigma: basis.assumption("sigma")?,
            mortality_factor: basis.assumption("mortality_factor")?,
            coi_factor: basis.assumption("coi_factor")?,
            fee_rate: basis.assumption("fee_rate")?,
            basis,
        })
    }
}

fn read_plans(folder: &Path) -> Result<HashMap<String, Plan>> {
    let charges: Vec<(String, f64)> =
        read(&folder.join("surrender_charges.csv"), |row| Ok((row.get("scale")?, row.get("rate")?)))?;
    read(&folder.join("products.csv"), |row| {
        let scale: String = row.get("surrender_scale")?;
        let plan = Plan {
            is_single: row.get::<String>("premium_type")? == "SINGLE",
            is_whole_life: row.get::<u8>("whole_life")? == 1,
            premium_load: row.get("premium_load")?,
            surrender_charges: charges.iter().filter(|(name, _)| *name == scale).map(|(_, rate)| *rate).collect(),
        };
        Ok((row.get("spec_id")?, plan))
    })
}

pub fn value(book: &Book) -> Results {
    let months = book.points.iter().map(|point| point.months_to_maturity).fold(0, usize::max);
    let decrements = book.basis.decrements(book.mortality_factor);
    let discounts: Vec<_> = book.basis.discounts(months + 1).collect();
    let schedules: Vec<_> =
        book.points.iter().map(|point| Schedule::new(book, point, &decrements, &discounts)).collect();
    let (drift, volatility) = ((book.mu - book.sigma * book.sigma / 2.0) / 12.0, book.sigma / 12f64.sqrt());
    let totals: Vec<f64> = (book.normals.par_iter().enumerate())
        .map_init(Vec::new, |returns, (block, normals)| {
            returns.clear();
            returns.extend(normals[..months].iter().map(|normal| normal.mul_add(volatility, drift).exp() - 1.0));
            schedules.iter().fold(ZERO, |total, schedule| total + schedule.value(returns)).total(block, book.scenarios)
        })
        .collect();
    vec![("pv_net_cf", totals.iter().sum::<f64>() / book.scenarios as f64)]
}

/// One point, with all that does not depend on the scenario worked out.
struct Schedule {
    opening_account: f64,
    sum_assured: f64,
    after_fee: f64,
    /// Premiums less commissions and expenses, discounted.
    certain_value: f64,
    months: Vec<Month>,
    /// What each euro of the final account, and of the benefit at maturity, adds to the present value.
    on_final_account: f64,
    on_maturity_benefit: f64,
}

/// Each `on_` field is what one euro of an amount by policy adds to the present value.
struct Month {
    net_premium: f64,
    insurance_rate: f64,
    on_account: f64,
    on_return: f64,
    on_death_benefit: f64,
    on_surrender_value: f64,
}

impl Schedule {
    fn new(book: &Book, point: &Point, decrements: &Decrements, discounts: &[(f64, f64)]) -> Schedule {
        let (basis, plan) = (&book.basis, &point.plan);
        let mut in_force = if point.duration > 0 { point.count } else { 0.0 };
        let (mut certain_value, mut last_discount) = (0.0, 0.0);
        let month = |(seniority, &(discount, maintenance)): (isize, &(f64, f64))| {
            let year = seniority.max(0) as usize / 12;
            let (death, lapse) = if seniority < 0 { (0.0, 0.0) } else { decrements.get(point.entry_age, year) };
            let charge = plan.surrender_charges.get(year).or(plan.surrender_charges.last()).unwrap_or(&0.0);
            let premium = if plan.is_single && seniority != 0 { 0.0 } else { point.premium };
            let issued = if seniority == 0 { point.count } else { 0.0 };
            let exposed = in_force + issued;
            let (deaths, lapses) = (exposed * death, exposed * (1.0 - death) * lapse);
            let on_account = in_force * (discount - last_discount);
            certain_value += exposed * (discount * premium * (1.0 - basis.commission_rate) - maintenance)
                - discount * issued * basis.expense_acquisition;
            (in_force, last_discount) = (exposed - deaths - lapses, discount);
            Month {
                net_premium: (1.0 - plan.premium_load) * premium,
                insurance_rate: book.coi_factor * death,
                on_account,
                on_return: discount * (in_force + (deaths + lapses) / 2.0),
                on_death_benefit: -discount * deaths,
                on_surrender_value: -discount * lapses * (1.0 - charge),
            }
        };
        let months = (point.duration..).zip(&discounts[..point.months_to_maturity]).map(month).collect();
        let (discount, _) = discounts[point.months_to_maturity];
        Schedule {
            opening_account: point.opening_account,
            sum_assured: point.sum_assured,
            after_fee: 1.0 - book.fee_rate / 12.0,
            certain_value,
            months,
            on_final_account: in_force * (discount - last_discount),
            on_maturity_benefit: -discount * in_force,
        }
    }

    fn value(&self, returns: &[Lanes]) -> Lanes {
        let (mut account, mut value) = (Lanes::from(self.opening_account), Lanes::from(self.certain_value));
        for (month, rate) in self.months.iter().zip(returns) {
            let funded = account + month.net_premium;
            let at_risk = (self.sum_assured - funded).max(0.0);
            let invested = at_risk.mul_add(-month.insurance_rate, funded * self.after_fee);
            let earned = invested * *rate;
            let mid_month = earned.mul_add(0.5, invested);
            value = account.mul_add(month.on_account, value);
            value = earned.mul_add(month.on_return, value);
            value = mid_month.mul_add(month.on_surrender_value, value);
            value = mid_month.max(self.sum_assured).mul_add(month.on_death_benefit, value);
            account = invested + earned;
        }
        value + account * self.on_final_account + account.max(self.sum_assured) * self.on_maturity_benefit
    }
}
