//! Numbers, dates and booleans as people write them. Where a text can be read in two ways, these functions say what
//! it shows of the file's conventions, and never choose.

use crate::syntax::{calendar, shifted_decimal};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Deserialize;

/// The mark between a number's whole part and its decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    Point,
    Comma,
}

/// The order of a date such as 03/04/2020.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Reads a number under one convention. Thousands marks must stand every three digits.
pub fn number(text: &str, decimal: Decimal) -> Option<f64> {
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'.' && decimal == Decimal::Point) {
        return text.parse().ok().filter(|value: &f64| value.is_finite());
    }
    let (negative, text) = unsigned(text)?;
    let (text, places) = text.strip_suffix('%').map_or((text, 0), |rest| (rest.trim_end(), 2));
    let (point, thousands) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let mark = whole.chars().find(|c| *c == thousands || c.is_whitespace() || matches!(c, '\'' | '’'));
    let groups: Vec<&str> = whole
        .split(|c: char| mark.is_some_and(|mark| c == mark || mark.is_whitespace() && c.is_whitespace()))
        .collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let digits = groups.concat() + decimals;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) || groups.len() > 1 && !is_grouped {
        return None;
    }
    shifted_decimal(&format!("0{}.{decimals}0e{exponent}", groups.concat()), places)
        .map(|value| if negative { -value } else { value })
}

/// Takes off the currency and the sign, which may be a minus of any kind, before or after, or brackets.
fn unsigned(text: &str) -> Option<(bool, &str)> {
    fn without_currency(text: &str) -> &str {
        let strip = |mark| text.strip_suffix(mark).or_else(|| text.strip_prefix(mark));
        strip("€").or_else(|| strip("EUR")).unwrap_or(text).trim()
    }
    let text = without_currency(text.strip_prefix('\'').unwrap_or(text));
    let bracketed = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let negated = bracketed.or_else(|| text.strip_prefix(['-', '−', '–'])).or_else(|| text.strip_suffix('-'));
    let rest = without_currency(negated.unwrap_or_else(|| text.strip_prefix('+').unwrap_or(text)).trim());
    (!rest.is_empty()).then_some((negated.is_some(), rest))
}

/// The one convention under which a text is a number, if only one fits.
pub fn decimal_shown(text: &str) -> Option<Decimal> {
    if !text.contains([',', '.']) {
        return None;
    }
    match (number(text, Decimal::Point), number(text, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

/// Reads a date: year first, day and month in the given order, a named month, eight digits, or Excel's count of days.
pub fn date(text: &str, order: DateOrder) -> Option<f64> {
    in_figures(text, order).or_else(|| with_named_month(text)).filter(|_| !is_utc_daytime(text))
}

/// Whether a text ends in a time of UTC other than midnight. Exports write midnight in Paris as 23:00 of the day before.
pub fn is_utc_daytime(text: &str) -> bool {
    let Some(colon) = text.find(':') else { return false };
    let time = text[..colon].rfind([' ', 'T']).map_or(text, |before| &text[before + 1..]);
    let clock =
        ["Z", "z", "UTC", "GMT", "+00:00", "+0000", "+00", "-00:00"].iter().find_map(|zone| time.strip_suffix(zone));
    clock.is_some_and(|clock| clock.contains(|c: char| ('1'..='9').contains(&c)))
}

/// `1er janvier 2026`, `01-Jan-2026`, `01JAN2026` or `January 1, 2026`, perhaps with a time.
fn with_named_month(text: &str) -> Option<f64> {
    const MONTHS: [[&str; 2]; 12] = [
        ["january", "janvier"],
        ["february", "fevrier"],
        ["march", "mars"],
        ["april", "avril"],
        ["may", "mai"],
        ["june", "juin"],
        ["july", "juillet"],
        ["august", "aout"],
        ["september", "septembre"],
        ["october", "octobre"],
        ["november", "novembre"],
        ["december", "decembre"],
    ];
    let plain = text.contains(char::is_alphabetic).then(|| super::normalised(text))?;
    let parts = plain.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit() && *a != b'_' && *b != b'_');
    let is_padding = |part: &str| ["_", "er", "st", "nd", "rd", "th"].contains(&part);
    let parts: Vec<&str> = parts.flat_map(std::str::from_utf8).filter(|part| !is_padding(part)).collect();
    let is_word = |part: &str| !part.starts_with(|c: char| c.is_ascii_digit());
    let (year, name, day) = match parts[..] {
        [_, _, _, _, ..] if !text.contains(':') => return None,
        [name, day, year, ..] if is_word(name) => (year, name, day),
        [year, name, day, ..] if year.len() == 4 => (year, name, day),
        [day, name, year, ..] => (year, name, day),
        _ => return None,
    };
    let mut months =
        (1..).zip(MONTHS).filter(|(_, names)| name.len() > 2 && names.iter().any(|full| full.starts_with(name)));
    let (month, _) = months.next().filter(|_| months.next().is_none() && year.len() == 4)?;
    NaiveDate::from_ymd_opt(year.parse().ok().filter(|year| *year >= 1800)?, month, day.parse().ok()?)
        .map(calendar::number)
}

fn in_figures(text: &str, order: DateOrder) -> Option<f64> {
    const EXCEL_DAYS_TO_1970: f64 = 25569.0;
    let (day, time) = text.split_once([' ', 'T']).unwrap_or((text, "0:0"));
    let parts: Vec<&str> = day.split(['/', '-', '.']).collect();
    let (year, month, day) = match parts[..] {
        _ if !time.contains(':') => return None,
        [digits] if digits.len() == 8 => (digits.get(..4)?, digits.get(4..6)?, digits.get(6..)?),
        // A number of four digits or fewer is more likely a year than a day before 1928.
        [serial] => {
            return serial
                .parse::<u32>()
                .ok()
                .filter(|days| (10_000..110_000).contains(days))
                .map(|days| f64::from(days) - EXCEL_DAYS_TO_1970);
        }
        [year, month, day] if year.len() == 4 => (year, month, day),
        [day, month, year] if year.len() == 4 && order == DateOrder::DayFirst => (year, month, day),
        [month, day, year] if year.len() == 4 => (year, month, day),
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year.parse().ok().filter(|year| *year >= 1800)?, month.parse().ok()?, day.parse().ok()?)
        .map(calendar::number)
}

/// The one order under which a text is a date, if only one fits.
pub fn order_shown(text: &str) -> Option<DateOrder> {
    match (date(text, DateOrder::DayFirst), date(text, DateOrder::MonthFirst)) {
        (Some(_), None) => Some(DateOrder::DayFirst),
        (None, Some(_)) => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

pub fn boolean(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "vrai" | "yes" | "oui" | "y" | "o" | "1" => Some(true),
        "false" | "faux" | "no" | "non" | "n" | "0" => Some(false),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::*;

    #[test]
    fn numbers_are_read_as_they_are_written() {
        let cases = [
            ("1 234,56 €", Comma, 1234.56),
            ("1\u{202F}234\u{A0}567", Point, 1234567.0),
            ("1,5 %", Comma, 0.015),
            ("-1,4%", Comma, -0.014),
            ("1.234,5", Comma, 1234.5),
            ("€1,234.50", Point, 1234.5),
            ("(12.5)", Point, -12.5),
            ("−3", Point, -3.0),
            ("4,64E-05", Comma, 4.64e-5),
            (".5", Point, 0.5),
        ];
        for (text, decimal, value) in cases {
            assert_eq!(number(text, decimal), Some(value), "{text}");
        }
    }

    #[test]
    fn a_number_or_a_date_is_read_back_from_any_of_its_spellings_and_never_as_another() {
        use rand::{RngExt, SeedableRng};
        let mut random = rand::rngs::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..20_000 {
            let bound = 10u64.pow(random.random_range(1..12));
            let (whole, decimals) = (random.random_range(0..bound), random.random_range(0..10_000u32));
            let (decimal, point, marks) = if random.random() {
                (Point, ".", ["", ",", " ", "'"])
            } else {
                (Comma, ",", ["", ".", "\u{A0}", "\u{202F}"])
            };
            let groups: Vec<String> = whole
                .to_string()
                .as_bytes()
                .rchunks(3)
                .rev()
                .map(|group| String::from_utf8_lossy(group).into())
                .collect();
            let (sign, (unit, exponent)) = (
                ["", "-", "+"][random.random_range(0..3u32) as usize],
                [("", 0), (" €", 0), (" %", -2)][random.random_range(0..3u32) as usize],
            );
            let text =
                format!("{sign}{}{point}{decimals}{unit}", groups.join(marks[random.random_range(0..4u32) as usize]));
            assert_eq!(number(&text, decimal), format!("{sign}{whole}.{decimals}e{exponent}").parse().ok(), "{text}");
            assert!(decimal_shown(&text).is_none_or(|shown| shown == decimal), "{text}");

            let day = f64::from(random.random_range(-15_000..40_000));
            let forms = [
                ("%Y-%m-%d", DateOrder::MonthFirst),
                ("%d/%m/%Y", DateOrder::DayFirst),
                ("%-m/%-d/%Y", DateOrder::MonthFirst),
                ("%d.%m.%Y 00:00", DateOrder::DayFirst),
            ];
            for (text, order) in
                forms.map(|(form, order)| (calendar::date(day).unwrap().format(form).to_string(), order))
            {
                assert!(
                    date(&text, order) == Some(day) && order_shown(&text).is_none_or(|shown| shown == order),
                    "{text}"
                );
            }
            assert_eq!(date(&(day + 25569.0).to_string(), DateOrder::DayFirst), Some(day));
        }
    }

    #[test]
    fn what_is_not_a_number_is_refused() {
        for text in [
            "",
            "-",
            "1 2",
            "12,34,56",
            "1.2.3",
            "NaN",
            "inf",
            "1e999",
            "#N/A",
            "12abc",
            "--1",
            "%",
            "1 000.",
            "2020-01-01",
        ] {
            assert_eq!(number(text, Comma), None, "{text}");
        }
    }

    #[test]
    fn only_a_text_with_one_reading_shows_a_convention() {
        assert_eq!(["1,234", "1.234", "12"].map(decimal_shown), [None; 3]);
        assert_eq!(["0,234", "1234,567", "1,23", "1 234,567"].map(decimal_shown), [Some(Comma); 4]);
        assert_eq!(["1,234,567", "0.5"].map(decimal_shown), [Some(Point); 2]);
        assert_eq!(
            ["03/04/2020", "13/04/2020", "04/13/2020"].map(order_shown),
            [None, Some(DateOrder::DayFirst), Some(DateOrder::MonthFirst)]
        );
    }

    #[test]
    fn dates_are_read_in_every_usual_form() {
        for text in ["2020-04-03", "03/04/2020", "3.4.2020", "20200403", "43924", "2020-04-03 00:00:00"] {
            assert_eq!(date(text, DateOrder::DayFirst), calendar::parse("2020-04-03"), "{text}");
        }
        assert_eq!(["03/04/20", "1960", "31/02/2020"].map(|text| date(text, DateOrder::DayFirst)), [None; 3]);
    }
}
