//! One data file of a product, and how its columns are found.

use super::summary::FileSummary;
use crate::data::{Conventions, Holds, Location, Reading, Records, Sheet, is_total, normalised};
use crate::engine::Inputs;
use crate::model::Field;
use crate::model::unit::Type;
use crate::product::Product;
use crate::product::specification::DataFile;
use crate::product::yaml::Document;
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed, warning};
use crate::syntax::source::Span;
use std::sync::Arc;

/// A blank cell is a fault for any formula that reads it.
pub(super) const BLANK: f64 = f64::NAN;

/// What a product that extends another says of a file, and where the other's file is.
#[derive(Clone)]
pub(super) struct Replacement {
    pub own: DataFile,
    pub replaced: Location,
}

/// One file under `data`, with the file that the options make of it.
#[derive(Clone)]
pub struct DataSource {
    pub name: Name,
    pub location: Location,
    pub file: DataFile,
    pub document: Document,
    /// Set if `file` is in part that of the product extended.
    pub(super) replacement: Option<Replacement>,
    /// The headings that were looked for and that the file may lack, and does.
    pub(super) absent: Vec<String>,
    /// Whether `range` was written for another file.
    pub(super) has_borrowed_range: bool,
}

impl DataSource {
    pub fn mapped_paths(&self) -> impl Iterator<Item = Path> {
        let name = |key: &String| Name { text: key.clone(), span: self.mapping_span(key) };
        self.file.columns.keys().map(move |key| Path { entity: Some(self.name.clone()), name: name(key) })
    }

    pub(super) fn mapping_span(&self, key: &str) -> Span {
        self.document.key(&["data", &self.name.text, "columns", key])
    }

    pub(super) fn ignores(&self, heading: &str) -> bool {
        self.file.ignore.iter().any(|ignored| normalised(ignored) == normalised(heading))
    }

    pub(super) fn heading<'a>(&'a self, name: &'a str) -> &'a str {
        self.file.columns.get(name).and_then(|mapping| mapping.0.column.as_deref()).unwrap_or(name)
    }

    pub(super) fn whole_sheet(&self, product: &Product) -> Outcome<Arc<Sheet>> {
        product.files.separated_sheet(&self.location, self.file.sheet.as_deref(), self.file.separator)
    }

    pub(super) fn sheet(&self, product: &Product) -> Outcome<Arc<Sheet>> {
        let whole = self.whole_sheet(product)?;
        if self.file.range.is_none() && self.file.headings.is_empty() {
            return Ok(whole);
        }
        let part = whole.part(self.file.range.as_deref(), &self.file.headings);
        Ok(Arc::new(part.map_err(|fault| fault.at(&self.document.key(&["data", &self.name.text, "range"])))?))
    }

    /// What the column of a value of this type holds.
    pub(super) fn holds(&self, name: &str, value_type: &Type) -> Holds {
        let mut codes = self.file.columns.get(name).into_iter().flat_map(|mapping| mapping.0.values.keys());
        match value_type {
            _ if codes.any(|code| is_total(code)) => Holds::Text,
            Type::Choice(choices) if choices.values.iter().any(|value| is_total(value)) => Holds::Text,
            Type::Choice(_) | Type::Date | Type::Boolean => Holds::Codes,
            _ if value_type.is_numeric() => Holds::Numbers,
            _ => Holds::Text,
        }
    }

    /// Finds the records of a sheet that should hold `wanted`, and refuses a mapping for anything else.
    pub(super) fn records<'a>(&self, sheet: &'a Sheet, wanted: &[(&str, Holds)]) -> Outcome<Records<'a>> {
        let names: &[&str] = &wanted.iter().map(|(name, _)| *name).collect::<Vec<_>>();
        let unknown = self
            .file
            .columns
            .keys()
            .filter(|key| !names.contains(&key.as_str()) && !matches!(self.location, Location::Memory(..)))
            .map(|key| {
                error(format!("`{}` has no column or parameter named `{key}`", self.name.text))
                    .at(&self.mapping_span(key))
                    .suggest(key, names)
                    .or_hint(format!(
                        "write the rule's name on the left and the file's heading on the right; the names are {}",
                        listed(names, "and")
                    ))
            });
        Faults(unknown.collect()).or(())?;
        let headings: Vec<(&str, Holds)> = wanted.iter().map(|(name, holds)| (self.heading(name), *holds)).collect();
        let (decimal, dates) = (self.file.decimal, self.file.dates);
        Records::holding(
            sheet,
            &headings,
            Conventions { decimal, dates, are_inherited: self.has_inherited_conventions() },
        )
    }

    /// All that was left out of the file, or read with a doubt.
    pub(super) fn warnings(&self, product: &Product, records: &Records) -> Vec<Diagnostic> {
        let found = records.warnings.0.iter().cloned().chain(self.rows_below_range(product, records.sheet));
        found.chain(self.inherited_scales()).collect()
    }

    /// A range that fitted one file may cut another short.
    fn rows_below_range(&self, product: &Product, part: &Sheet) -> Option<Diagnostic> {
        let range = self.file.range.as_ref().filter(|_| self.has_borrowed_range)?;
        let whole = self.whole_sheet(product).ok()?;
        let last = part.line(part.height().checked_sub(1)?);
        let next = (0..whole.height()).find(|row| whole.line(*row) == last + 1)?;
        let message = format!("{} and those below are left out, beyond the range {range}", whole.place(next));
        Some(warning(message).hint("the range is that of the product's own file; state one for this file"))
    }

    pub(super) fn column(&self, records: &Records, name: &str) -> Result<usize, Diagnostic> {
        records.need(self.heading(name)).map_err(|fault| {
            fault.hint(format!(
                "under `data: {}: columns:` in product.yaml, write `{name}: <its heading in the file>`",
                self.name.text
            ))
        })
    }

    pub(super) fn values(&self, records: &mut Records, field: &Field, inputs: &mut Inputs) -> Outcome<Vec<f64>> {
        if !field.may_be_blank {
            return self.values_in(records, self.column(records, &field.name)?, field, inputs);
        }
        // The file may lack the column altogether, unless the product says that it has it.
        let mut values = vec![BLANK; records.rows.len()];
        if !self.file.columns.contains_key(&field.name) && records.find(&field.name)?.is_none() {
            return Ok(values);
        }
        let column = self.column(records, &field.name)?;
        let filled: Vec<usize> =
            (0..values.len()).filter(|at| !records.text(records.rows[*at], column).is_empty()).collect();
        let filled_rows = filled.iter().map(|at| records.rows[*at]).collect();
        let all_rows = std::mem::replace(&mut records.rows, filled_rows);
        let read = self.values_in(records, column, field, inputs);
        records.rows = all_rows;
        for (at, value) in filled.into_iter().zip(read?) {
            values[at] = value;
        }
        Ok(values)
    }

    pub(super) fn values_in(
        &self,
        records: &mut Records,
        column: usize,
        field: &Field,
        inputs: &mut Inputs,
    ) -> Outcome<Vec<f64>> {
        let mapping = self.file.columns.get(&field.name).map(|mapping| &mapping.0);
        let scale = mapping.and_then(|mapping| mapping.scale).map(|scale| scale.0);
        let reading = Reading {
            name: &field.name,
            value_type: &field.value_type,
            low: field.low,
            high: field.high,
            scale,
            codes: mapping.map(|mapping| &mapping.values),
        };
        records.values(column, &reading, &mut inputs.symbols)
    }

    pub(super) fn summary(&self, sheet: &Arc<Sheet>, records: Records, totals: Vec<(String, f64)>) -> FileSummary {
        let name = self.name.text.clone();
        let file = records.sheet.name.clone();
        let headings = records.headings().into_iter().map(str::to_owned).collect();
        let mapped = self.file.columns.keys().map(|name| self.heading(name).to_owned()).collect();
        FileSummary {
            name,
            file,
            rows: records.rows.len(),
            totals,
            notes: records.notes.into_iter().collect(),
            sheet: sheet.clone(),
            headings,
            records: records.rows,
            mapped,
        }
    }
}
