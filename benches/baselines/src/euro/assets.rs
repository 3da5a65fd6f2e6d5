//! The assets. A sale takes the same share of every bond, so the opening lines are added up once, year by year, and
//! a scenario only follows the share of them that is left.

use super::book::{Bond, Book, Holding};
use super::economy::Market;
use crate::lanes::{Lanes, ZERO};

pub const PURCHASED_TERM: usize = 10;
/// For equity and for property.
const CLASS_WEIGHTS: [f64; 2] = [0.08, 0.07];
const DISTRIBUTION_RATES: [f64; 2] = [0.02, 0.03];
const CASH_WEIGHT: f64 = 0.04;
const BOND_WEIGHT: f64 = 1.0 - CLASS_WEIGHTS[0] - CLASS_WEIGHTS[1] - CASH_WEIGHT;
const REALISED_SHARE: f64 = 0.1;

/// The opening bonds in one year, if none were ever sold.
#[derive(Clone, Default)]
pub struct BondYear {
    /// Coupons and amortisation.
    income: f64,
    /// Coupons and redemptions.
    receipts: f64,
    book_value: f64,
    later_receipts: Vec<f64>,
}

/// From the valuation date to the horizon.
pub fn bond_years(bonds: &[Bond], horizon: usize) -> Vec<BondYear> {
    let last_term = bonds.iter().map(|bond| bond.term).fold(0, usize::max);
    let mut years = vec![BondYear::default(); 1 + horizon.max(last_term)];
    for bond in bonds {
        let (coupon, amortisation) =
            (bond.coupon_rate * bond.nominal, (bond.nominal - bond.book_value) / bond.term as f64);
        for elapsed in 0..bond.term {
            years[elapsed].book_value += bond.book_value + amortisation * elapsed as f64;
            years[elapsed + 1].income += coupon + amortisation;
            years[elapsed + 1].receipts += coupon;
        }
        years[bond.term].receipts += bond.nominal;
    }
    for year in 0..last_term {
        years[year].later_receipts = years[year + 1..=last_term].iter().map(|later| later.receipts).collect();
    }
    years.truncate(1 + horizon);
    years
}

pub struct Assets {
    /// The share of the opening bonds that has not been sold.
    unsold: Lanes,
    /// The nominal and the coupon of the bonds bought, by the years that they have left.
    ladder: [(Lanes, Lanes); PURCHASED_TERM],
    bond_market_value: Lanes,
    bond_book_value: Lanes,
    lines: Vec<Line>,
    cash: Lanes,
}

struct Line {
    class: usize,
    weight: f64,
    market_value: Lanes,
    book_value: Lanes,
}

pub struct Income {
    /// All but the gain on bond sales.
    pub earned: Lanes,
    pub bond_sale_gain: Lanes,
    /// On equities and property together.
    pub unrealised_loss: Lanes,
}

impl Assets {
    pub fn new(book: &Book, bonds: &BondYear, market: &Market) -> Assets {
        let line = |&Holding { class, market_value, book_value }: &Holding| {
            let of_class: f64 =
                book.holdings.iter().filter(|line| line.class == class).map(|line| line.market_value).sum();
            let weight = CLASS_WEIGHTS[class] * market_value / of_class;
            Line { class, weight, market_value: market_value.into(), book_value: book_value.into() }
        };
        let mut assets = Assets {
            unsold: 1.0.into(),
            ladder: [(ZERO, ZERO); PURCHASED_TERM],
            bond_market_value: ZERO,
            bond_book_value: ZERO,
            lines: book.holdings.iter().map(line).collect(),
            cash: book.opening_cash.into(),
        };
        assets.value_bonds(bonds, market);
        assets
    }

    pub fn market_value(&self) -> Lanes {
        self.lines.iter().fold(self.bond_market_value + self.cash, |total, line| total + line.market_value)
    }

    pub fn pay(&mut self, amount: Lanes) {
        self.cash -= amount;
    }

    /// Pays the exits, goes back to the target weights, and holds the assets until the date of `market`.
    pub fn invest(&mut self, exits: Lanes, bonds: &BondYear, market: &Market) -> Income {
        let invested = (self.market_value() - exits).max(0.0);
        let bond_trade = BOND_WEIGHT * invested - self.bond_market_value;
        let sold_share = (0.0 - bond_trade).max(0.0).share_of(self.bond_market_value);
        let bond_sale_gain = sold_share * (self.bond_market_value - self.bond_book_value);
        let (kept, purchase) = (1.0 - sold_share, bond_trade.max(0.0));
        self.unsold *= kept;
        let mut coupons = purchase * market.last_par_rate;
        for left in 1..PURCHASED_TERM {
            let (nominal, coupon) = self.ladder[left];
            self.ladder[left - 1] = (nominal * kept, coupon * kept);
            coupons += coupon * kept;
        }
        self.ladder[PURCHASED_TERM - 1] = (purchase, purchase * market.last_par_rate);
        self.value_bonds(bonds, market);

        let mut earned = coupons + self.unsold * bonds.income;
        let mut receipts = coupons + self.unsold * bonds.receipts + self.ladder[0].0;
        let (mut cash, mut loss) = (self.cash - exits - bond_trade, ZERO);
        for line in &mut self.lines {
            let held = line.weight * invested;
            let trade = held - line.market_value;
            let sold_share = (0.0 - trade).max(0.0).share_of(line.market_value);
            let sale_gain = sold_share * (line.market_value - line.book_value);
            let held_book_value = line.book_value * (1.0 - sold_share) + trade.max(0.0);
            let total_value = held * market.index_growth[line.class];
            let distribution = DISTRIBUTION_RATES[line.class] * total_value;
            line.market_value = total_value - distribution;
            let realised_gain = REALISED_SHARE * (line.market_value - held_book_value);
            line.book_value = held_book_value + realised_gain;
            earned += distribution + sale_gain + realised_gain;
            receipts += distribution;
            cash -= trade;
            loss += line.book_value - line.market_value;
        }
        let interest = cash * market.last_short_rate;
        self.cash = cash + interest + receipts;
        Income { earned: earned + interest, bond_sale_gain, unrealised_loss: loss.max(0.0) }
    }

    fn value_bonds(&mut self, bonds: &BondYear, market: &Market) {
        let opening_lines = market
            .prices
            .iter()
            .zip(&bonds.later_receipts)
            .fold(ZERO, |total, (price, due)| price.mul_add(*due, total));
        let (mut market_value, mut book_value) = (self.unsold * opening_lines, self.unsold * bonds.book_value);
        let mut annuity = ZERO;
        for (&(nominal, coupon), &price) in self.ladder[1..].iter().zip(&market.prices) {
            annuity += price;
            market_value = nominal.mul_add(price, coupon.mul_add(annuity, market_value));
            book_value += nominal;
        }
        (self.bond_market_value, self.bond_book_value) = (market_value, book_value);
    }
}
