//! The two passes over the policies that each year needs. All that a policy keeps from year to year is its base, the
//! reserve that stays once exits are paid; it is credited in the first pass of the next year.

use super::book::Book;
use crate::lanes::{Lanes, ZERO};

/// The policies that outlive one year. Those with a guaranteed rate, this year or last, take more work.
pub struct PolicyYear {
    plain: Vec<Rates>,
    guaranteed: Vec<(Rates, Guarantee)>,
}

struct Rates {
    row: usize,
    survival: f64,
    /// One less the structural lapse rate.
    persistence: f64,
    expense_rate: f64,
    profit_share: f64,
    charge_rate: f64,
}

struct Guarantee {
    last_rate: f64,
    rate: f64,
}

/// Sums over the policies that stay for the year.
pub struct Staying {
    pub base: Lanes,
    pub expenses: Lanes,
    pub guaranteed: Lanes,
    /// The part of the guarantees that is above last year's served rate.
    pub excess_guarantees: Lanes,
    /// What would bring every policy from its guarantee up to the target.
    pub to_target: Lanes,
}

/// Each policy gets its guarantee, the same share of its way from there to the target, and the same rate beyond.
pub struct Crediting {
    target: Lanes,
    share_of_way: Lanes,
    beyond: Lanes,
}

impl Crediting {
    pub const NONE: Crediting = Crediting { target: ZERO, share_of_way: ZERO, beyond: ZERO };

    pub fn levelled(credited: Lanes, target: Lanes, staying: &Staying) -> Crediting {
        let free = credited - staying.guaranteed;
        Crediting {
            target,
            share_of_way: free.share_of(staying.to_target).min(1.0),
            beyond: (free - staying.to_target).max(0.0).share_of(staying.base),
        }
    }
}

impl PolicyYear {
    /// Years count from 0.
    pub fn new(book: &Book, year: usize) -> PolicyYear {
        let mut policies = PolicyYear { plain: Vec::new(), guaranteed: Vec::new() };
        for (row, policy) in book.policies.iter().enumerate() {
            let Some(death) = book.mortality[policy.sex].get(policy.age + year) else { continue };
            let band = book.lapses.iter().rfind(|(seniority, _)| *seniority <= policy.seniority + year);
            let rates = Rates {
                row,
                survival: 1.0 - death,
                persistence: 1.0 - band.map_or(f64::NAN, |(_, rate)| *rate),
                expense_rate: policy.expense_rate,
                profit_share: policy.profit_share,
                charge_rate: policy.charge_rate,
            };
            let rate = |year| if (1..=policy.guaranteed_years).contains(&year) { policy.guaranteed_rate } else { 0.0 };
            let guarantee = Guarantee { last_rate: rate(year).max(0.0), rate: rate(year + 1).max(0.0) };
            if guarantee.last_rate > 0.0 || guarantee.rate > 0.0 {
                policies.guaranteed.push((rates, guarantee));
            } else {
                policies.plain.push(rates);
            }
        }
        policies
    }

    /// Credits last year's interest to each base, and takes this year's exits from it.
    pub fn open(&self, bases: &mut [Lanes], last: &Crediting, lapse: Lanes, target: Lanes, served: Lanes) -> Staying {
        let (mut total, mut expenses) = (ZERO, ZERO);
        let mut stay = |rates: &Rates, growth: Lanes| {
            let base = bases[rates.row] * growth * ((rates.persistence - lapse).clamp_to_unit() * rates.survival);
            bases[rates.row] = base;
            total += base;
            expenses = base.mul_add(rates.expense_rate, expenses);
            base
        };

        let least_growth = 1.0 + last.beyond;
        let (mut guaranteed, mut excess_guarantees, mut above_target) = (ZERO, ZERO, ZERO);
        for (rates, Guarantee { last_rate, rate }) in &self.guaranteed {
            let way = (last.target - *last_rate).max(0.0);
            let base = stay(rates, way.mul_add(last.share_of_way, least_growth + *last_rate));
            guaranteed = base.mul_add(*rate, guaranteed);
            excess_guarantees = base.mul_add((*rate - served).max(0.0), excess_guarantees);
            above_target = base.mul_add((*rate - target).max(0.0), above_target);
        }
        let growth = last.target.mul_add(last.share_of_way, least_growth);
        for rates in &self.plain {
            stay(rates, growth);
        }
        let to_target = target * total + (above_target - guaranteed);
        Staying { base: total, expenses, guaranteed, excess_guarantees, to_target }
    }

    /// What the contracts give: for each, the greater of its guarantee and of its share of the yield less charges.
    pub fn contractual_credit(&self, bases: &[Lanes], financial_yield: Lanes) -> Lanes {
        let mut total = ZERO;
        let mut add = |rates: &Rates, floor: f64| {
            let rate = financial_yield.mul_add(rates.profit_share, -rates.charge_rate).max(floor);
            total = bases[rates.row].mul_add(rate, total);
        };
        for (rates, guarantee) in &self.guaranteed {
            add(rates, guarantee.rate);
        }
        for rates in &self.plain {
            add(rates, 0.0);
        }
        total
    }
}
