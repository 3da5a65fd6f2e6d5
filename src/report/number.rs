//! Figures for a reader: thousands apart, rates in percent, and no more digits than mean something.

use crate::model::unit::significant;
use crate::study::document::{Number, Style};
use crate::syntax::calendar;

/// A figure with an error stops at the third digit of that error.
pub fn value(number: &Number) -> String {
    let scale = if number.style == Style::Percent { 100.0 } else { 1.0 };
    let value = number.value * scale;
    let error =
        number.standard_error.map(|error| error * scale).filter(|error| *error > 1e-9 * (number.value * scale).abs());
    let digits = match (number.style, error) {
        _ if !value.is_finite() => return String::new(),
        (Style::Date, _) => return calendar::show(value),
        (Style::Boolean, _) => return (value != 0.0).to_string(),
        _ if value.abs() >= 1e15 || value.abs() < 1e-6 && error.is_none_or(|error| error < 1e-6) => {
            significant(value, 3)
        }
        (_, Some(error)) => format!("{value:.*}", (2.0 - error.log10().floor()).clamp(0.0, 9.0) as usize),
        (Style::Percent, _) => significant(value, if number.is_signed { 3 } else { 4 }),
        _ if value.abs() < 1e3 || value.fract() == 0.0 => significant(value, if value.abs() < 1e3 { 7 } else { 15 }),
        _ => format!("{value:.*}", if value.abs() < 1e6 { 2 } else { 0 }),
    };
    format!(
        "{}{}{}",
        if number.is_signed && value > 0.0 { "+" } else { "" },
        grouped(&digits),
        if number.style == Style::Percent { "%" } else { "" }
    )
}

/// "± 370 000", or nothing.
pub fn error(number: &Number) -> String {
    let (scale, sign) = if number.style == Style::Percent { (100.0, "%") } else { (1.0, "") };
    let shown = number.standard_error.filter(|error| *error > 1e-12 * number.value.abs());
    shown.map(|error| format!("± {}{sign}", grouped(&significant(error * scale, 2)))).unwrap_or_default()
}

/// "1.25 m", for a chart, where there is little room.
pub fn short(value: f64, style: Style, digits: usize) -> String {
    let (scale, suffix) = match value.abs() {
        _ if style == Style::Percent => (0.01, "%"),
        1e9.. => (1e9, " bn"),
        1e6.. => (1e6, " m"),
        1e4.. => (1e3, " k"),
        _ => (1.0, ""),
    };
    format!("{}{suffix}", significant(value / scale, digits))
}

fn grouped(digits: &str) -> String {
    let end = digits.find(['.', 'e']).unwrap_or(digits.len());
    let mut text = String::new();
    for (position, character) in digits.char_indices() {
        if position < end && (end - position).is_multiple_of(3) && text.ends_with(|last: char| last.is_ascii_digit()) {
            text.push(' ');
        }
        text.push(character);
    }
    text
}
