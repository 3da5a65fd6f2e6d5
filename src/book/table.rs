//! Tables, long or wide and from one file or several; and series of draws.

use super::contents::{Book, DrawnSeries, TableData};
use super::source::DataSource;
use super::unread;
use crate::data::{Heading, Holds, Records};
use crate::model::unit::Type;
use crate::model::{Field, Model, TableKey};
use crate::product::Product;
use crate::product::yaml::Short;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};

impl Book {
    /// Adds the rows of one file to a table.
    pub(super) fn table(&mut self, product: &Product, model: &Model, id: usize, source: &DataSource) -> Outcome<()> {
        let table = &model.tables[id];
        let sheet = source.sheet(product)?;
        let keys: Vec<&Field> = table.keys.iter().map(|key| &key.field).collect();
        let mut records = source.records(
            &sheet,
            &keys
                .iter()
                .chain([&&table.value])
                .map(|field| (field.name.as_str(), source.holds(&field.name, &field.value_type)))
                .collect::<Vec<_>>(),
        )?;
        let is_stated =
            |key: &Field| source.file.keys.contains_key(&key.name) || source.file.across.as_ref() == Some(&key.name);
        let mut stated = source.file.keys.keys().chain(&source.file.across);
        if let Some(stated) = stated.find(|stated| !keys.iter().any(|key| key.name == **stated)) {
            let fault = error(format!("`{}` has no key `{stated}`", table.value.name))
                .at(&source.document.value(&["data", &source.name.text], stated));
            Err(fault.hint(format!("its keys are {}", listed(keys.iter().map(|key| &key.name), "and"))))?;
        }
        let mut faults = Faults::default();
        let key_columns: Vec<usize> = keys
            .iter()
            .filter(|key| !is_stated(key))
            .filter_map(|key| faults.keep(source.column(&records, &key.name)))
            .collect();
        std::mem::take(&mut faults).or(())?;
        let all = records.rows.clone();
        let mut data = self.tables.remove(&id).unwrap_or_else(|| TableData::new(keys.len()));
        let value_columns = value_columns(source, &records, &table.value, &key_columns)?;
        let start = data.origins.len();
        let holds = source.holds(&table.value.name, &table.value.value_type);
        records.wanted.extend(value_columns.iter().map(|(column, _)| (*column, holds)));
        for (column, across) in value_columns {
            // A table may stop before the others that share its file, and a wide one may have gaps.
            let is_absent = |row: &usize| {
                let is_blank = |column: &usize| records.text(*row, *column).is_empty();
                is_blank(&column) && (across.is_some() || key_columns.iter().all(is_blank))
            };
            records.rows = all.iter().copied().filter(|row| !is_absent(row)).collect();
            for (values, key) in data.columns.iter_mut().zip(&keys) {
                let fixed = source
                    .file
                    .keys
                    .get(&key.name)
                    .map(|text| self.stated_key(source, key, &text.0))
                    .transpose()?
                    .or(across.filter(|_| is_stated(key)));
                match fixed {
                    Some(fixed) => values.extend(vec![fixed; records.rows.len()]),
                    None => values
                        .extend(faults.keep(source.values(&mut records, key, &mut self.inputs)).unwrap_or_default()),
                }
            }
            data.columns[keys.len()].extend(
                faults.keep(source.values_in(&mut records, column, &table.value, &mut self.inputs)).unwrap_or_default(),
            );
            data.origins.extend(records.rows.iter().map(|row| (sheet.clone(), *row)));
        }
        records.rows = all;
        if faults.0.is_empty() {
            for (values, key) in data.columns.iter_mut().zip(&table.keys) {
                faults.keep(count_from_first(source, key, values.get_mut(start..).unwrap_or_default()));
            }
        }
        let read: Vec<usize> = records.wanted.iter().map(|(column, _)| *column).collect();
        self.warnings.extend(source.warnings(product, &records));
        self.warnings.extend(unread::in_table(model, source, &records, &read));
        self.tables.insert(id, data);
        self.summaries.push(source.summary(&sheet, records, vec![]));
        faults.or(())
    }

    /// The value that the product gives a key for a whole file.
    fn stated_key(&mut self, source: &DataSource, key: &Field, text: &str) -> Result<f64, Diagnostic> {
        let value = match &key.value_type {
            Type::Choice(choices) if !choices.values.iter().any(|value| value == text) => None,
            Type::Choice(_) | Type::Text => Some(self.inputs.symbols.insert_full(text.to_owned()).0 as f64),
            Type::Date => crate::syntax::calendar::parse(text),
            Type::Boolean => text.parse::<bool>().ok().map(f64::from),
            _ => text.parse().ok().filter(|value: &f64| value.is_finite()),
        };
        let fault = || {
            error(format!("`{text}` is not {}", key.value_type.phrase()))
                .at(&source.document.value(&["data", &source.name.text, "keys"], text))
        };
        value.ok_or_else(|| fault().hint(format!("give the value of `{}` that the whole file is for", key.name)))
    }

    /// One row for each scenario: its number, then one draw for each step.
    pub(super) fn draws(&mut self, product: &Product, source: &DataSource) -> Outcome<()> {
        let sheet = source.sheet(product)?;
        let mut records = source.records(&sheet, &[("scenario", Holds::Numbers)])?;
        let numbers = source.column(&records, "scenario")?;
        let mut draws = vec![vec![0.0; records.rows.len()]];
        if let Some((position, _)) = records
            .numbers(numbers, 1.0, f64::MAX)?
            .into_iter()
            .enumerate()
            .find(|(at, number)| *number != (at + 1) as f64)
        {
            let fault =
                records.fault(records.rows[position], numbers, &format!("scenario {} is expected here", position + 1));
            return Err(fault.hint("number the scenarios 1, 2, 3, in order").into());
        }
        records.wanted.extend((numbers + 1..records.headings().len()).map(|column| (column, Holds::Numbers)));
        for column in numbers + 1..records.headings().len() {
            draws.push(records.numbers(column, -40.0, 40.0)?);
        }
        self.warnings.extend(source.warnings(product, &records));
        self.draws.push(DrawnSeries { name: source.name.text.clone(), file: sheet.name.clone(), draws: draws.into() });
        self.summaries.push(source.summary(&sheet, records, vec![]));
        Ok(())
    }
}

/// Tables count their durations from 0 or from 1, and one taken for the other would be shifted by a year.
fn count_from_first(source: &DataSource, key: &TableKey, values: &mut [f64]) -> Result<(), Diagnostic> {
    let name = &key.field.name;
    let stated = source.file.columns.get(name).and_then(|mapping| mapping.0.first).map(f64::from);
    let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
    match (key.first, stated) {
        (None, Some(_)) => Err(error(format!("the rules do not count `{name}` from a number"))
            .at(&source.mapping_span(name))
            .hint("remove `first`")),
        (Some(_), Some(stated)) if lowest < stated => {
            Err(error(format!("{} has a `{name}` of {lowest}, below its `first`, {stated}", source.location))
                .at(&source.mapping_span(name))
                .hint(format!("write `first: {lowest}`")))
        }
        (Some(first), Some(stated)) => {
            values.iter_mut().for_each(|value| *value += first - stated);
            Ok(())
        }
        (Some(first), None) if (lowest < first || lowest == first + 1.0) && !source.file.keys.contains_key(name) => {
            Err(error(format!(
                "`{name}` starts at {lowest} in {}, and the rules count it from {first}",
                source.location
            ))
            .at(&source.name.span)
            .hint(format!("if the file counts from {lowest}, write `{name}: {{first: {lowest}}}` under its `columns`")))
        }
        _ => Ok(()),
    }
}

/// The number that a heading ends in, before any unit: `lx1960`, `2.5` or `1960 (‰)`.
fn final_number(heading: &str) -> Option<f64> {
    let before_unit = heading.rsplit_once(['(', '[']).filter(|_| Heading::new(heading).is_explicit);
    let heading = before_unit.map_or(heading, |(before, _)| before.trim_end());
    let digits = &heading[heading.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    let whole = heading.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
    whole.or_else(|| digits.parse().ok())
}

/// The columns that hold a table's values, each with the key that its heading ends in if the table is wide.
fn value_columns(
    source: &DataSource,
    records: &Records,
    value: &Field,
    keys: &[usize],
) -> Result<Vec<(usize, Option<f64>)>, Diagnostic> {
    let others: Vec<(usize, &str)> = records
        .headings()
        .into_iter()
        .enumerate()
        .filter(|(at, heading)| !keys.contains(at) && !heading.is_empty())
        .collect();
    match (&source.file.across, &others[..]) {
        (Some(across), _) => Some(
            others.iter().filter_map(|(at, heading)| Some((*at, Some(final_number(heading)?)))).collect::<Vec<_>>(),
        )
        .filter(|columns| !columns.is_empty())
        .ok_or_else(|| {
            error(format!("no heading of {} ends in a value of `{across}`", records.sheet.name))
                .hint("remove `across` if the table has one value a row")
        }),
        // The values need no heading of their own if there is only one column that they can be.
        (None, [(only, _)])
            if source.file.columns.get(&value.name).is_none_or(|Short(mapping)| mapping.column.is_none()) =>
        {
            Ok(vec![(*only, None)])
        }
        (None, _) if source.file.columns.contains_key(&value.name) => {
            Ok(vec![(source.column(records, &value.name)?, None)])
        }
        (None, _) => source
            .column(records, &value.name)
            .or_else(|fault| records.find("rate").ok().flatten().ok_or(fault))
            .map(|column| vec![(column, None)]),
    }
}
