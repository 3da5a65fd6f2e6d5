//! The fund at the valuation date.

use super::assets::PURCHASED_TERM;
use crate::input::{Result, Row, read};
use std::path::Path;

pub struct Book {
    pub policies: Vec<Policy>,
    pub bonds: Vec<Bond>,
    pub holdings: Vec<Holding>,
    /// Each seniority, in increasing order, with the rate that applies from it on.
    pub lapses: Vec<(usize, f64)>,
    /// By sex, and then by age from 0.
    pub mortality: [Vec<f64>; 2],
    pub opening_cash: f64,
    pub opening_ppb: f64,
    pub opening_capitalisation_reserve: f64,
}

pub struct Policy {
    /// 0 for a man, 1 for a woman.
    pub sex: usize,
    pub age: usize,
    pub seniority: usize,
    pub guaranteed_rate: f64,
    pub guaranteed_years: usize,
    pub profit_share: f64,
    pub charge_rate: f64,
    pub expense_rate: f64,
    pub opening_reserve: f64,
}

pub struct Bond {
    pub nominal: f64,
    pub book_value: f64,
    pub coupon_rate: f64,
    pub term: usize,
}

#[derive(Clone, Copy)]
pub struct Holding {
    /// 0 for equity, 1 for property.
    pub class: usize,
    pub market_value: f64,
    pub book_value: f64,
}

impl Book {
    pub fn read(folder: &Path, mortality: &Path) -> Result<Book> {
        let policies = read(&folder.join("policies.csv"), |row| {
            Ok(Policy {
                sex: sex(&row)?,
                age: row.get("opening_age")?,
                seniority: row.get("opening_seniority")?,
                guaranteed_rate: row.get("guaranteed_rate")?,
                guaranteed_years: row.get("guaranteed_rate_term")?,
                profit_share: row.get("profit_share")?,
                charge_rate: row.get("charge_rate")?,
                expense_rate: row.get("expense_rate")?,
                opening_reserve: row.get("opening_reserve")?,
            })
        })?;
        let bonds = read(&folder.join("bonds.csv"), |row| {
            Ok(Bond {
                nominal: row.get("opening_nominal")?,
                book_value: row.get("opening_book_value")?,
                coupon_rate: row.get("coupon_rate")?,
                term: row.get("term")?,
            })
        })?;
        let holdings = read(&folder.join("holdings.csv"), |row| {
            Ok(Holding {
                class: usize::from(row.get::<String>("class")? == "property"),
                market_value: row.get("opening_market_value")?,
                book_value: row.get("opening_book_value")?,
            })
        })?;
        let deaths: Vec<(usize, f64)> = read(mortality, |row| Ok((sex(&row)?, row.get("rate")?)))?;
        Ok(Book {
            policies,
            bonds,
            holdings,
            lapses: read(&folder.join("lapses.csv"), |row| Ok((row.get("seniority")?, row.get("rate")?)))?,
            mortality: [0, 1].map(|sex| deaths.iter().filter(|row| row.0 == sex).map(|row| row.1).collect()),
            opening_cash: 45e6,
            opening_ppb: 40e6,
            opening_capitalisation_reserve: 15e6,
        })
    }

    pub fn opening_reserve(&self) -> f64 {
        self.policies.iter().map(|policy| policy.opening_reserve).sum()
    }

    /// The longest term of a bond that is held or bought.
    pub fn longest_bond(&self) -> usize {
        self.bonds.iter().map(|bond| bond.term).fold(PURCHASED_TERM, usize::max)
    }

    /// Keeps the shape of the balance sheet, and brings it to the size of the policies' reserves.
    pub fn scale_to_reserves(&mut self) {
        let assets = self.bonds.iter().map(|bond| bond.book_value).sum::<f64>()
            + self.holdings.iter().map(|holding| holding.book_value).sum::<f64>()
            + self.opening_cash;
        let scale = self.opening_reserve() / (assets - self.opening_ppb - self.opening_capitalisation_reserve);
        let bonds = self.bonds.iter_mut().flat_map(|bond| [&mut bond.nominal, &mut bond.book_value]);
        let holdings = self.holdings.iter_mut().flat_map(|line| [&mut line.market_value, &mut line.book_value]);
        let others = [&mut self.opening_cash, &mut self.opening_ppb, &mut self.opening_capitalisation_reserve];
        bonds.chain(holdings).chain(others).for_each(|amount| *amount *= scale);
    }
}

fn sex(row: &Row) -> Result<usize> {
    Ok(usize::from(row.get::<String>("sex")? == "female"))
}
