//! A file of parameters: their names and their values.

use super::entity::identifiers;
use super::source::DataSource;
use crate::data::Holds;
use crate::model::Setting;
use crate::product::Product;
use crate::product::setting::assignment;
use crate::syntax::calendar;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome};

/// The key, under `data`, of such a file.
pub const PARAMETERS: &str = "parameters";

/// The settings in the file. Numbers are read by the file's conventions, and anything else as a formula.
pub fn parameters(product: &Product, source: &DataSource, warnings: &mut Vec<Diagnostic>) -> Outcome<Vec<Setting>> {
    let sheet = source.sheet(product)?;
    let mut records = source.records(&sheet, &[("name", Holds::Text), ("value", Holds::Numbers)])?;
    let names = source.column(&records, "name")?;
    let values = source.column(&records, "value")?;
    identifiers(&records, names)?;
    let rows = records.rows.clone();
    records.rows.retain(|row| is_number(sheet.cell(*row, values).text));
    let numbers = records.numbers(values, f64::MIN, f64::MAX)?;
    warnings.extend(source.warnings(product, &records));
    let mut faults = Faults::default();
    let mut settings = vec![];
    for row in rows {
        let value = match records.rows.iter().position(|known| *known == row) {
            Some(position) => format!("{:?}", numbers[position]),
            None => records.text(row, values).into(),
        };
        settings.extend(faults.keep(assignment(&sheet.place(row), records.text(row, names), " = ", &value)));
    }
    faults.or(settings)
}

fn is_number(text: &str) -> bool {
    let is_numeral = |character: char| !character.is_alphabetic() || matches!(character, 'e' | 'E');
    text.trim_end_matches(['E', 'U', 'R']).chars().all(is_numeral) && calendar::parse(text).is_none()
}
