//! `term-assurance`. Rates are constant over a policy year, so its twelve months are computed side by side, from a
//! table of the share of policies that is left after each.

use crate::Results;
use crate::basis::{Basis, Decrements};
use crate::input::{Result, read};
use rayon::prelude::*;
use std::path::Path;

pub struct Book {
    basis: Basis,
    points: Vec<Point>,
    /// The entry age, the term and the monthly premium for each unit assured.
    premium_rates: Vec<(usize, usize, f64)>,
}

struct Point {
    entry_age: usize,
    term: usize,
    /// The months since issue at the valuation date; a later issue has fewer than none.
    duration: isize,
    count: f64,
    sum_assured: f64,
}

impl Book {
    pub fn read(folder: &Path) -> Result<Book> {
        let points = read(&folder.join("model_points.csv"), |row| {
            Ok(Point {
                entry_age: row.get("age_at_entry")?,
                term: row.get("policy_term")?,
                duration: row.get("duration_mth")?,
                count: row.get("policy_count")?,
                sum_assured: row.get("sum_assured")?,
            })
        })?;
        let premium_rates = read(&folder.join("premium_rates.csv"), |row| {
            Ok((row.get("age_at_entry")?, row.get("policy_term")?, row.get("rate")?))
        })?;
        Ok(Book { basis: Basis::read(folder)?, points, premium_rates })
    }
}

pub fn value(book: &Book) -> Results {
    let tables = Tables::new(book);
    let value = |points: &[Point]| {
        let mut sums = [0.0; 4];
        points.iter().for_each(|point| tables.add_value(point, &mut sums));
        sums.iter().sum()
    };
    let totals: Vec<f64> = book.points.par_chunks(512).map(value).collect();
    vec![("pv_net_cf", totals.iter().sum())]
}

/// All that does not depend on the point.
struct Tables<'a> {
    basis: &'a Basis,
    /// By entry age, and then by term.
    premium_rates: Vec<Vec<f64>>,
    /// By entry age, and then by policy year.
    years: Vec<Vec<PolicyYear>>,
    /// This and `maintenance` start twelve months before the valuation date, with zeros.
    discounts: Vec<f64>,
    maintenance: Vec<f64>,
}

struct PolicyYear {
    death: f64,
    /// Twelve zeros, for the months of a year that are already past, and then the share left after 0 to 12 months.
    left: [f64; 25],
}

impl PolicyYear {
    fn new(decrements: &Decrements, entry_age: usize, year: usize) -> PolicyYear {
        let (death, lapse) = decrements.get(entry_age, year);
        let mut left = [0.0; 25];
        left[12] = 1.0;
        for month in 13..25 {
            left[month] = left[month - 1] * ((1.0 - death) * (1.0 - lapse));
        }
        PolicyYear { death, left }
    }
}

impl Tables<'_> {
    fn new(book: &Book) -> Tables<'_> {
        let decrements = book.basis.decrements(1.0);
        let mut premium_rates = vec![Vec::new(); decrements.ages()];
        for &(age, term, rate) in &book.premium_rates {
            let rates = &mut premium_rates[age];
            rates.resize(rates.len().max(term + 1), f64::NAN);
            rates[term] = rate;
        }
        let years = (premium_rates.iter().enumerate())
            .map(|(age, rates)| (0..rates.len()).map(|year| PolicyYear::new(&decrements, age, year)).collect())
            .collect();
        let months = book.points.iter().map(|point| 12 * point.term as isize - point.duration).fold(0, isize::max);
        let (discounts, maintenance) =
            [(0.0, 0.0); 12].into_iter().chain(book.basis.discounts(months as usize)).unzip();
        Tables { basis: &book.basis, premium_rates, years, discounts, maintenance }
    }

    /// The four sums, each of every fourth month, make one vector. Inlined, they are split in two.
    #[inline(never)]
    fn add_value(&self, point: &Point, sums: &mut [f64; 4]) {
        let rate = self.premium_rates[point.entry_age][point.term];
        let premium = (point.sum_assured * rate * 100.0).round_ties_even() / 100.0;
        let seniority = point.duration.max(0) as usize;
        let (first_year, mut past_months) = (seniority / 12, seniority % 12);
        let start = (12 + 12 * first_year as isize - point.duration) as usize;
        if point.duration <= 0 {
            sums[0] -= point.count * self.basis.expense_acquisition * self.discounts[start];
        }

        let years = &self.years[point.entry_age][first_year..point.term];
        let (discounts, maintenance) =
            (self.discounts[start..].as_chunks::<12>().0, self.maintenance[start..].as_chunks::<12>().0);
        let mut kept_premium = if first_year == 0 { premium * (1.0 - self.basis.commission_rate) } else { premium };
        let mut in_force = point.count;
        for ((year, discounts), maintenance) in years.iter().zip(discounts).zip(maintenance) {
            let margin = kept_premium - point.sum_assured * year.death;
            let left = &year.left[12 - past_months..][..13];
            let flow = |month: usize| margin.mul_add(discounts[month], -maintenance[month]);
            for (month, sum) in sums.iter_mut().enumerate() {
                let two = flow(month + 4).mul_add(left[month + 4], flow(month) * left[month]);
                *sum = flow(month + 8).mul_add(left[month + 8], two).mul_add(in_force, *sum);
            }
            (in_force, kept_premium, past_months) = (in_force * left[12], premium, 0);
        }
    }
}
