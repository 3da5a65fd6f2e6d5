//! `euro-savings`, on blocks of scenarios. Its CSV files are read; the figures of its product.yaml and the defaults
//! of its rules are constants here, and the benchmark's comparison of results shows when they part.

mod assets;
mod book;
mod economy;
mod policies;

pub use book::Book;

use crate::Results;
use crate::lanes::{LANES, Lanes, ZERO};
use assets::{Assets, BondYear};
use economy::{Economy, Market};
use policies::{Crediting, PolicyYear};
use rayon::prelude::*;

const OPENING_SERVED_RATE: f64 = 0.026;
const TARGET_INERTIA: f64 = 0.5;
const PPB_YEARS: usize = 8;
const LIQUIDITY_RISK_YEARS: f64 = 3.0;
const FINANCIAL_SHARE: f64 = 0.85;
const TECHNICAL_SHARE: f64 = 0.9;
const CLOSING_SHARE: f64 = 0.85;

pub fn value(book: &Book, scenarios: usize, years: usize) -> Results {
    let fund = Fund {
        book,
        bonds: assets::bond_years(&book.bonds, years),
        policies: (0..years).into_par_iter().map(|year| PolicyYear::new(book, year)).collect(),
    };
    let (random, central) = (Economy::random(years, book.longest_bond()), Economy::central(years, book.longest_bond()));
    let blocks = scenarios.div_ceil(LANES);
    let (totals, (_, pvfp_central)) = rayon::join(
        || -> Vec<(f64, f64)> {
            let totals = |block| {
                let (liabilities, profits) = fund.project(random.market(block));
                (liabilities.total(block, scenarios), profits.total(block, scenarios))
            };
            (0..blocks).into_par_iter().map(totals).collect()
        },
        || fund.project(central.market(0)),
    );
    vec![
        ("best_estimate", totals.iter().map(|(liabilities, _)| liabilities).sum::<f64>() / scenarios as f64),
        ("pvfp", totals.iter().map(|(_, profits)| profits).sum::<f64>() / scenarios as f64),
        ("pvfp_central", pvfp_central.0[0]),
    ]
}

/// The book, with all that does not depend on the scenario worked out.
struct Fund<'a> {
    book: &'a Book,
    /// From the valuation date.
    bonds: Vec<BondYear>,
    /// From the first year.
    policies: Vec<PolicyYear>,
}

impl Fund<'_> {
    /// The value of the liabilities, and that of the future profits.
    fn project(&self, mut market: Market) -> (Lanes, Lanes) {
        let book = self.book;
        let mut assets = Assets::new(book, &self.bonds[0], &market);
        let mut bases: Vec<Lanes> = book.policies.iter().map(|policy| policy.opening_reserve.into()).collect();
        let mut reserve = Lanes::from(book.opening_reserve());
        let mut vintages = [Lanes::from(book.opening_ppb / PPB_YEARS as f64); PPB_YEARS];
        let mut ppb = Lanes::from(book.opening_ppb);
        let mut capitalisation_reserve = Lanes::from(book.opening_capitalisation_reserve);
        let (mut liquidity_provision, mut carried_debit) = (ZERO, ZERO);
        let (mut served_rate, mut crediting) = (Lanes::from(OPENING_SERVED_RATE), Crediting::NONE);
        let (mut liabilities, mut profits) = (ZERO, ZERO);

        for (policies, bonds) in self.policies.iter().zip(&self.bonds[1..]) {
            let (opening_deflator, dynamic_lapse) =
                (market.deflator, dynamic_lapse(served_rate - market.ten_year_rate));
            market.advance();
            let target = (TARGET_INERTIA * served_rate + (1.0 - TARGET_INERTIA) * market.ten_year_rate).max(0.0);
            let staying = policies.open(&mut bases, &crediting, dynamic_lapse, target, served_rate);
            let (base, exits) = (staying.base, reserve - staying.base);

            let income = assets.invest(exits, bonds, &market);
            let capitalised = income.bond_sale_gain.max(0.0 - capitalisation_reserve);
            capitalisation_reserve += capitalised;
            let provision =
                income.unrealised_loss.min(liquidity_provision + income.unrealised_loss / LIQUIDITY_RISK_YEARS);
            let investment_income =
                income.earned + income.bond_sale_gain - capitalised - (provision - liquidity_provision);
            let funds = base + ppb;
            let financial_income =
                funds.share_of(funds + capitalisation_reserve + liquidity_provision) * investment_income;
            liquidity_provision = provision;

            let earned = policies.contractual_credit(&bases, financial_income.share_of(base));
            let technical_credit = (0.0 - staying.expenses).min(-TECHNICAL_SHARE * staying.expenses);
            let account = FINANCIAL_SHARE * financial_income.max(0.0) + technical_credit - carried_debit;
            carried_debit = account.max(0.0) - account;
            let top_up = (account.max(0.0) + staying.excess_guarantees - earned).max(0.0);
            let top_up = top_up.zip(base, |top_up, base| if base == 0.0 { 0.0 } else { top_up });

            let credited = (staying.guaranteed + staying.to_target.max(vintages[0])).min(earned + ppb);
            let release = vintages[0].max(credited - earned);
            ppb = age_vintages(&mut vintages, release, earned - credited + release + top_up);
            crediting = Crediting::levelled(credited, target, &staying);
            served_rate = credited.share_of(base);

            let paid_out = credited.zip(base, |credited, base| if base > 0.0 { 0.0 } else { credited });
            let (outgo, profit) = (staying.expenses + paid_out, investment_income - staying.expenses - earned - top_up);
            reserve = base + credited - paid_out;
            assets.pay(outgo + profit);
            liabilities += exits * opening_deflator + outgo * market.deflator;
            profits += profit * market.deflator;
        }

        let surplus = assets.market_value() - reserve - ppb - book.opening_capitalisation_reserve;
        let benefits = reserve + ppb + CLOSING_SHARE * surplus.max(0.0);
        let closing_profit = (assets.market_value() - benefits) * market.deflator;
        (liabilities + benefits * market.deflator, profits + closing_profit - book.opening_capitalisation_reserve)
    }
}

/// The middle of the supervisor's corridor, by the gap between the served rate and the ten-year rate.
fn dynamic_lapse(gap: Lanes) -> Lanes {
    let ramp = |start: f64, end: f64| ((gap - start) * (1.0 / (end - start))).clamp_to_unit();
    0.3 * ramp(-0.01, -0.05) - 0.05 * ramp(0.01, 0.03)
}

/// Releases the oldest vintages of the PPB first, adds the year's own, and gives the new total.
fn age_vintages(vintages: &mut [Lanes; PPB_YEARS], release: Lanes, allocation: Lanes) -> Lanes {
    let (mut to_release, mut total) = (release - vintages[0], allocation);
    for position in 1..PPB_YEARS {
        let vintage = vintages[position];
        vintages[position - 1] = vintage - to_release.max(0.0).min(vintage.max(0.0));
        to_release -= vintage;
        total += vintages[position - 1];
    }
    vintages[PPB_YEARS - 1] = allocation;
    total
}
