//! Types and units. Years and months measure the same thing, so products convert between them; sums never do.

use crate::syntax::ast::{Period, Quantity};
use crate::syntax::calendar;
use indexmap::IndexSet;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Amount(Unit),
    /// A plain zero, which fits every unit.
    Zero,
    Boolean,
    Date,
    Text,
    Choice(Arc<Choices>),
    /// One value of an enumeration, which fits every enumeration that lists it.
    Value(String),
    /// Not known yet, or already reported as faulty. It fits everything.
    Unknown,
}

#[derive(Debug, PartialEq)]
pub struct Choices {
    pub name: String,
    pub values: Vec<String>,
}

/// Powers of money and of time: a yearly fee has `money` 1 and `time` -1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub money: i32,
    pub time: i32,
    pub period: Period,
}

pub const NUMBER: Unit = Unit { money: 0, time: 0, period: Period::Year };
pub const MONEY: Unit = Unit { money: 1, ..NUMBER };
pub const YEARS: Unit = Unit { time: 1, ..NUMBER };
pub const MONTHS: Unit = Unit { period: Period::Month, ..YEARS };

impl Unit {
    pub fn new(money: i32, time: i32, period: Period) -> Unit {
        Unit { money, time, period: if time == 0 { Period::Year } else { period } }
    }

    pub fn of(quantity: &Quantity) -> Unit {
        let time = i32::from(quantity.duration.is_some()) - i32::from(quantity.per.is_some());
        Unit::new(quantity.is_money.into(), time, quantity.per.or(quantity.duration).unwrap_or(Period::Year))
    }

    pub fn power(self, exponent: i32) -> Unit {
        Unit::new(self.money.saturating_mul(exponent), self.time.saturating_mul(exponent), self.period)
    }

    /// The unit of a product, and the power of twelve by which its value must be scaled.
    pub fn times(self, other: Unit) -> (Unit, i32) {
        let period = if self.time == 0 { other.period } else { self.period };
        let unit = Unit::new(self.money.saturating_add(other.money), self.time.saturating_add(other.time), period);
        (unit, other.twelves_to(period))
    }

    /// The power of twelve that restates a value of this unit in another period.
    pub fn twelves_to(self, period: Period) -> i32 {
        match (self.period, period) {
            (Period::Year, Period::Month) => self.time,
            (Period::Month, Period::Year) => self.time.saturating_neg(),
            _ => 0,
        }
    }

    pub fn same_dimension(self, other: Unit) -> bool {
        (self.money, self.time) == (other.money, other.time)
    }

    /// What follows a number to give it this unit: ` EUR per year`.
    pub fn suffix(self) -> String {
        if self == NUMBER { String::new() } else { format!(" {}", self.to_string().replace("money", "EUR")) }
    }
}

impl Type {
    pub const NUMBER: Type = Type::Amount(NUMBER);

    /// The type that fits both, if there is one.
    pub fn join(&self, other: &Type) -> Option<Type> {
        match (self, other) {
            (Type::Unknown, known) | (known, Type::Unknown) => Some(known.clone()),
            (Type::Zero, amount @ Type::Amount(_)) | (amount @ Type::Amount(_), Type::Zero) => Some(amount.clone()),
            (Type::Value(value), Type::Choice(choices)) | (Type::Choice(choices), Type::Value(value)) => {
                choices.values.contains(value).then(|| Type::Choice(choices.clone()))
            }
            _ => (self == other).then(|| self.clone()),
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Type::Amount(_) | Type::Zero | Type::Unknown)
    }

    pub fn is_symbol(&self) -> bool {
        matches!(self, Type::Text | Type::Choice(_) | Type::Value(_))
    }

    pub fn is_duration(&self) -> bool {
        matches!(*self, Type::Amount(YEARS | MONTHS))
    }

    pub fn is_money(&self) -> bool {
        matches!(self, Type::Amount(Unit { money: 1, .. }))
    }

    /// A value as it would be written in a rule, to ten significant digits.
    pub fn show(&self, value: f64, symbols: &IndexSet<String>) -> String {
        match self {
            Type::Boolean => (value != 0.0).to_string(),
            Type::Date => calendar::show(value),
            Type::Text | Type::Choice(_) | Type::Value(_) => {
                symbols.get_index(value as usize).cloned().unwrap_or_default()
            }
            Type::Amount(unit @ Unit { money: 0, time: -1, .. }) => {
                format!("{}%{}", significant(value * 100.0, 10), unit.suffix())
            }
            Type::Amount(unit @ Unit { money: 0, time: 1, .. }) if value == 1.0 => {
                format!("1{}", unit.suffix().trim_end_matches('s'))
            }
            Type::Amount(unit) => format!("{}{}", significant(value, 10), unit.suffix()),
            Type::Zero | Type::Unknown => significant(value, 10),
        }
    }

    /// The type inside a sentence: "money per year", "a plain number".
    pub fn phrase(&self) -> String {
        match self {
            Type::Amount(NUMBER) | Type::Zero => "a plain number".into(),
            Type::Amount(unit @ Unit { money: 0, time: -1, .. }) => format!("a rate {unit}"),
            Type::Boolean => "true or false".into(),
            Type::Date | Type::Text => format!("a {self}"),
            Type::Choice(choices) => format!("a value of `{}`", choices.name),
            Type::Value(value) => format!("the value `{value}`"),
            Type::Amount(_) | Type::Unknown => self.to_string(),
        }
    }
}

/// A number rounded to so many significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-6..1e16).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let period = if self.period == Period::Year { "year" } else { "month" };
        let raised = |name: &str, power: i32| match power {
            0 => None,
            1 => Some(name.to_owned()),
            _ => Some(format!("{name}^{power}")),
        };
        let above = [raised("money", self.money.max(0)), raised(&format!("{period}s"), self.time.max(0))];
        let below =
            [raised("money", self.money.min(0).saturating_neg()), raised(period, self.time.min(0).saturating_neg())];
        let words: Vec<String> =
            above.into_iter().flatten().chain(below.into_iter().flatten().map(|name| format!("per {name}"))).collect();
        formatter.write_str(&if words.is_empty() { "number".into() } else { words.join(" ") })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Amount(unit) => unit.fmt(formatter),
            Type::Zero | Type::Unknown => formatter.write_str("number"),
            Type::Boolean => formatter.write_str("boolean"),
            Type::Date => formatter.write_str("date"),
            Type::Text => formatter.write_str("text"),
            Type::Choice(choices) => formatter.write_str(&choices.name),
            Type::Value(value) => formatter.write_str(value),
        }
    }
}
