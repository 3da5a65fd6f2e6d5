//! Dates. A date is a number like any other value: the days since 1970-01-01.

use chrono::{Datelike, Months, NaiveDate};

pub fn parse(text: &str) -> Option<f64> {
    NaiveDate::parse_from_str(text, "%Y-%m-%d").ok().filter(|date| date.year() >= 1000).map(number)
}

pub fn show(day: f64) -> String {
    date(day).map_or_else(|| day.to_string(), |date| date.to_string())
}

pub fn number(date: NaiveDate) -> f64 {
    f64::from(date.to_epoch_days())
}

pub fn date(day: f64) -> Option<NaiveDate> {
    NaiveDate::from_epoch_days(day as i32).filter(|_| day.fract() == 0.0)
}

/// Moves a date by whole or half months. Whole years keep the day, so that a birthday never moves. Otherwise the end of
/// a month stays an end of month. A half month is 15 days more.
pub fn add_months(day: f64, months: f64) -> Option<f64> {
    let halves = (months * 2.0).round();
    if (months * 2.0 - halves).abs() > 1e-9 || !halves.is_finite() {
        return None;
    }
    let (start, whole) = (date(day)?, (halves / 2.0).floor());
    let shift = Months::new(whole.abs() as u32);
    let mut moved = if whole < 0.0 { start.checked_sub_months(shift) } else { start.checked_add_months(shift) }?;
    if start.day() == u32::from(start.num_days_in_month()) && whole % 12.0 != 0.0 {
        moved = moved.with_day(moved.num_days_in_month().into())?;
    }
    Some(number(moved) + if halves > whole * 2.0 { 15.0 } else { 0.0 })
}

/// The whole calendar months from one date to another, plus the share of the month under way.
pub fn months_between(from: f64, to: f64) -> Option<f64> {
    let (start, end) = (date(from)?, date(to)?);
    let mut whole = f64::from((end.year() - start.year()) * 12 + end.month() as i32 - start.month() as i32);
    if add_months(from, whole)? > to {
        whole -= 1.0;
    }
    if add_months(from, whole + 0.5)? == to {
        return Some(whole + 0.5);
    }
    let (before, after) = (add_months(from, whole)?, add_months(from, whole + 1.0)?);
    Some(whole + (to - before) / (after - before))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moved(from: &str, months: f64) -> String {
        show(add_months(parse(from).unwrap(), months).unwrap())
    }

    #[test]
    fn month_ends_stay_month_ends() {
        assert_eq!(moved("2023-12-31", 2.0), "2024-02-29");
        assert_eq!(moved("2026-06-30", 6.0), "2026-12-31");
        assert_eq!(moved("2025-12-31", 1.5), "2026-02-15");
        assert_eq!(moved("2014-01-01", 0.5), "2014-01-16");
        assert_eq!(moved("2020-03-15", -13.0), "2019-02-15");
    }

    #[test]
    fn a_birthday_never_moves() {
        assert_eq!(moved("1959-02-28", 780.0), "2024-02-28");
        assert_eq!(moved("1960-02-29", 780.0), "2025-02-28");
        assert_eq!(moved("1960-02-29", 768.0), "2024-02-29");
    }

    #[test]
    fn a_difference_undoes_a_move_from_every_day_of_four_years() {
        let first = parse("2023-01-01").unwrap();
        for day in (0..1461).map(|days| first + f64::from(days)) {
            for months in (-30..=110).map(|halves| f64::from(halves) / 2.0) {
                assert_eq!(months_between(day, add_months(day, months).unwrap()), Some(months), "{}", show(day));
            }
        }
    }

    #[test]
    fn an_age_is_whole_on_the_birthday() {
        let born = parse("1960-03-15").unwrap();
        assert_eq!(months_between(born, parse("2025-03-15").unwrap()), Some(780.0));
        assert!(months_between(born, parse("2025-03-14").unwrap()).unwrap() < 780.0);
    }
}
