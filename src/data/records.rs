//! The header and the data rows of a sheet, and the reading of one column.

use super::cell::{self, DateOrder, Decimal};
use super::heading::{Factor, Heading, normalised};

use super::sheet::{Cell, Held, Sheet};
use crate::model::unit::{Type, Unit, YEARS};
use crate::syntax::diagnostic::{DataPlace, Diagnostic, Faults, Outcome, counted, error, listed};
use indexmap::{IndexMap, IndexSet};

pub const MOST_TITLE_ROWS: usize = 50;
pub(super) const MOST_FAULTS_IN_COLUMN: usize = 5;

/// The conventions that the product states for a file. Those that it does not state are inferred.
#[derive(Clone, Copy, Default)]
pub struct Conventions {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    /// Whether they were stated for another file, so that they yield to what this one shows.
    pub are_inherited: bool,
}

/// What a wanted column holds, which tells a row of totals from a row of data.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Numbers,
    /// Dates, or values from a list that has no word such as `Total`.
    Codes,
    Text,
    NumbersOrBlanks,
    TextOrBlanks,
}

/// How to read a column.
pub struct Reading<'a> {
    /// The value's name in the rules.
    pub name: &'a str,
    pub value_type: &'a Type,
    pub low: f64,
    pub high: f64,
    /// The factor that the product states.
    pub scale: Option<f64>,
    /// The file's codes, with what each stands for.
    pub codes: Option<&'a IndexMap<String, String>>,
}

/// The factor of a column of numbers.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    Stated(f64),
    /// A cell that is itself a percentage is not scaled again.
    Heading(Factor),
}

pub struct Records<'a> {
    pub sheet: &'a Sheet,
    header: Option<usize>,
    /// The rows of the sheet that hold data.
    pub rows: Vec<usize>,
    /// The columns that are to be read.
    pub wanted: Vec<(usize, Holds)>,
    conventions: Conventions,
    pub notes: IndexSet<String>,
    /// What was left out, or read with a doubt.
    pub warnings: Faults,
}

impl Reading<'_> {
    pub fn number(low: f64, high: f64) -> Reading<'static> {
        Reading { name: "", value_type: &Type::NUMBER, low, high, scale: None, codes: None }
    }
}

impl<'a> Records<'a> {
    /// The records of a sheet whose `expected` columns all hold numbers.
    pub fn new(sheet: &'a Sheet, expected: &[&str], conventions: Conventions) -> Outcome<Records<'a>> {
        Records::holding(sheet, &Vec::from_iter(expected.iter().map(|heading| (*heading, Holds::Numbers))), conventions)
    }

    /// The header is the first row that has the most of the `expected` headings.
    pub fn holding(sheet: &'a Sheet, expected: &[(&str, Holds)], conventions: Conventions) -> Outcome<Records<'a>> {
        let names: Vec<String> = expected.iter().map(|(heading, _)| normalised(heading)).collect();
        let score = |row: &usize| {
            let headings = sheet.names(*row);
            (names.iter().filter(|name| headings.contains(name)).count(), sheet.width(*row) > 1)
        };
        let header = (0..sheet.height().min(MOST_TITLE_ROWS)).rev().max_by_key(score);
        let header = header.ok_or_else(|| {
            error(format!("{} is empty", sheet.name)).hint("it needs a row of headings, then the data")
        })?;
        let mut records = Records::from_row(sheet, Some(header), header + 1, conventions);
        records.notes.extend((header > 0).then(|| format!("headings on line {}", sheet.line(header))));
        let found = |(heading, holds): &(&str, Holds)| Some((records.find(heading).ok()??, *holds));
        records.wanted = expected.iter().filter_map(found).collect();
        records.keep_data(header)?;
        records.name_unit_columns();
        Ok(records)
    }

    pub fn from_row(sheet: &'a Sheet, header: Option<usize>, first: usize, conventions: Conventions) -> Records<'a> {
        Records {
            sheet,
            header,
            rows: (first..sheet.height()).collect(),
            wanted: vec![],
            conventions,
            warnings: Faults::default(),
            notes: sheet.notes.iter().cloned().collect(),
        }
    }

    /// The warnings of a file that has none of the keys of product.yaml, such as a curve.
    pub fn keyless_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings.0.clone();
        for hint in warnings.iter_mut().flat_map(|warning| &mut warning.hints).filter(|hint| hint.contains('`')) {
            *hint = "keep only the headings and the data; write times in years, and rates with their sign: 2.5%".into();
        }
        warnings
    }

    /// Lengths of time, in years unless the heading says otherwise.
    pub fn years(&mut self, column: usize, low: f64, high: f64) -> Outcome<Vec<f64>> {
        let reading = Reading { value_type: &Type::Amount(YEARS), ..Reading::number(low, high) };
        self.values(column, &reading, &mut IndexSet::new())
    }

    pub fn headings(&self) -> Vec<&'a str> {
        self.header.iter().flat_map(|header| self.sheet.cells(*header)).map(|cell| cell.text).collect()
    }

    pub fn find(&self, heading: &str) -> Result<Option<usize>, Diagnostic> {
        let wanted = normalised(heading);
        let headings = self.headings();
        let mut found: Vec<usize> =
            (0..headings.len()).filter(|column| normalised(headings[*column]) == wanted).collect();
        if found.is_empty() {
            found.extend(
                (0..headings.len()).filter(|column| name_beside_unit(headings[*column]).as_ref() == Some(&wanted)),
            );
        }
        if found.iter().filter(|column| headings[**column] == heading).count() == 1 {
            found.retain(|column| headings[*column] == heading);
        }
        match found[..] {
            [_, _, ..] => Err(error(format!("{} has several columns named `{heading}`", self.sheet.name))
                .hint("rename or remove all but one")),
            _ => Ok(found.first().copied()),
        }
    }

    pub fn need(&self, heading: &str) -> Result<usize, Diagnostic> {
        self.find(heading)?.ok_or_else(|| {
            error(format!("{} has no column `{heading}`", self.sheet.name))
                .note(format!("its columns are {}", listed(self.headings(), "and")))
                .suggest(heading, self.headings())
        })
    }

    pub fn text(&self, row: usize, column: usize) -> &'a str {
        self.sheet.cell(row, column).text
    }

    pub fn fault(&self, row: usize, column: usize, cause: &str) -> Diagnostic {
        let heading = self.headings().get(column).map(|heading| heading.to_string());
        let shown = heading.as_ref().map_or((column + 1).to_string(), |heading| format!("`{heading}`"));
        let place = DataPlace { heading, cell: Some(self.text(row, column).into()), ..self.sheet.data_place(row) };
        error(format!("{}, column {shown}: {cause}", self.sheet.place(row))).in_data(place)
    }

    /// Reads each data row with `read`, and reports the first few faults.
    pub fn each<T>(
        &self,
        column: usize,
        mut read: impl FnMut(usize) -> Result<T, (String, String)>,
    ) -> Outcome<Vec<T>> {
        let mut values = Vec::with_capacity(self.rows.len());
        let mut faults = vec![];
        let mut unshown = 0;
        for &row in &self.rows {
            let outcome = match self.sheet.cell(row, column) {
                Cell { text: "", .. } => Err(("the cell is empty".into(), "fill it in, or remove the row".into())),
                Cell { held: Held::Formula, .. } => Err((
                    "the cell holds a formula whose value was not saved".into(),
                    "open the workbook in Excel or LibreOffice, recalculate it and save it".into(),
                )),
                _ => read(row),
            };
            match outcome {
                Ok(value) => values.push(value),
                Err((cause, hint)) if faults.len() < MOST_FAULTS_IN_COLUMN => {
                    faults.push(self.fault(row, column, &cause).hint(hint))
                }
                Err(_) => unshown += 1,
            }
        }
        if let Some(last) = faults.last_mut().filter(|_| unshown > 0) {
            last.notes.push(format!("this column has {}", counted(unshown, "further fault")));
        }
        Faults(faults).or(values)
    }

    pub fn numbers(&mut self, column: usize, low: f64, high: f64) -> Outcome<Vec<f64>> {
        self.values(column, &Reading::number(low, high), &mut IndexSet::new())
    }

    pub fn values(&mut self, column: usize, reading: &Reading, symbols: &mut IndexSet<String>) -> Outcome<Vec<f64>> {
        let decimal = if reading.value_type.is_numeric() { self.decimal(column) } else { None };
        let order = if *reading.value_type == Type::Date { self.date_order(column) } else { None };
        let scale = if reading.value_type.is_numeric() { self.scale(column, reading) } else { Scale::Stated(1.0) };
        self.each(column, |row| {
            let cell = self.sheet.cell(row, column);
            let code =
                reading.codes.and_then(|codes| codes.iter().find(|(code, _)| code.eq_ignore_ascii_case(cell.text)));
            let text = code.map_or(cell.text, |(_, meaning)| meaning);
            let value = match reading.value_type {
                Type::Text => {
                    return Ok(
                        symbols.get_index_of(text).unwrap_or_else(|| symbols.insert_full(text.to_owned()).0) as f64
                    );
                }
                Type::Choice(choices) => {
                    let alike = || choices.values.iter().find(|value| normalised(value) == normalised(text));
                    let found = choices.values.iter().find(|value| *value == text).or_else(alike).ok_or_else(|| {
                        let hint = format!(
                            "write {}, or map the file's codes under `values:` in product.yaml",
                            listed(&choices.values, "or")
                        );
                        (format!("`{text}` is not a value of `{}`", choices.name), hint)
                    })?;
                    return Ok(
                        symbols.get_index_of(found).unwrap_or_else(|| symbols.insert_full(found.clone()).0) as f64
                    );
                }
                Type::Boolean => cell::boolean(text).map(f64::from).ok_or_else(|| {
                    (format!("`{text}` is neither true nor false"), "write true or false, oui or non, 1 or 0".into())
                })?,
                Type::Date => read_date(text, order)?,
                // What a code stands for is written in the rules' own unit, unless the product scales it.
                _ if code.is_some() => {
                    let scale = Scale::Stated(reading.scale.unwrap_or(1.0));
                    read_number(Cell { text, held: Held::Number }, None, scale, reading)?
                }
                _ => read_number(cell, decimal, scale, reading)?,
            };
            if (reading.low..=reading.high).contains(&value) {
                Ok(value)
            } else {
                Err(out_of_range(text, value, reading))
            }
        })
    }

    /// The decimal mark that the column shows, or else that the other wanted columns of numbers show.
    pub fn decimal(&mut self, column: usize) -> Option<Decimal> {
        let shown = |row: usize, column: usize| {
            Some(self.sheet.cell(row, column))
                .filter(|cell| !cell.is_exact())
                .and_then(|cell| cell::decimal_shown(cell.text))
        };
        let in_column = || self.rows.iter().find_map(|row| shown(*row, column));
        let in_file = || {
            let is_numeric = |column: &usize| {
                self.wanted.is_empty()
                    || [Holds::Numbers, Holds::NumbersOrBlanks]
                        .iter()
                        .any(|holds| self.wanted.contains(&(*column, *holds)))
            };
            let columns = |row: usize| (0..self.sheet.width(row)).filter(is_numeric);
            let rows = self.rows.iter().take(1000);
            let mut marks = rows.flat_map(|row| columns(*row).filter_map(|column| shown(*row, column)));
            marks.next().filter(|first| marks.all(|other| other == *first))
        };
        let is_plain_csv = || {
            self.sheet.delimiter == Some(b',')
                && !(self.sheet.has_commas() && self.rows.iter().any(|row| self.text(*row, column).contains(',')))
        };
        let stated = self.conventions.decimal;
        let decimal = stated
            .filter(|_| !self.conventions.are_inherited)
            .or_else(in_column)
            .or_else(|| is_plain_csv().then_some(Decimal::Point))
            .or_else(in_file)
            .or(stated);
        self.notes.extend((decimal == Some(Decimal::Comma)).then(|| "decimal commas".to_owned()));
        decimal
    }

    fn date_order(&mut self, column: usize) -> Option<DateOrder> {
        let stated = self.conventions.dates;
        let shown = || self.rows.iter().find_map(|row| cell::order_shown(self.text(*row, column)));
        let order = stated.filter(|_| !self.conventions.are_inherited).or_else(shown).or(stated);
        self.notes.extend(order.map(|order| {
            format!("dates with the {} first", if order == DateOrder::DayFirst { "day" } else { "month" })
        }));
        order
    }
}

impl Sheet {
    /// The names under which the cells of a row are found as headings: normalised, with their units and without.
    pub fn names(&self, row: usize) -> Vec<String> {
        self.cells(row).flat_map(|cell| [Some(normalised(cell.text)), name_beside_unit(cell.text)]).flatten().collect()
    }
}

fn name_beside_unit(heading: &str) -> Option<String> {
    Some(Heading::new(heading)).filter(|heading| heading.is_explicit).map(|heading| heading.name)
}

fn read_number(cell: Cell, decimal: Option<Decimal>, scale: Scale, reading: &Reading) -> Result<f64, (String, String)> {
    let text = cell.text;
    let decimal = if cell.is_exact() { Some(Decimal::Point) } else { decimal };
    let scaled = |value: f64| match scale {
        Scale::Stated(scale) => value * scale,
        Scale::Heading(factor) if factor == Factor::ONE || cell.is_percentage() => value,
        Scale::Heading(factor) => factor.apply(value),
    };
    let is_in_thousands = matches!(scale, Scale::Heading(factor) if factor.apply(1.0) > 1.0);
    let fault = |cause: &str, hint: &str| Err((format!("`{text}` {cause}"), hint.to_owned()));
    let readings = || [Decimal::Point, Decimal::Comma].map(|decimal| cell::number(text, decimal));
    let agreed =
        || if let [Some(one), Some(other)] = readings() { Some(one).filter(|one| *one == other) } else { None };
    match decimal.map_or_else(agreed, |decimal| cell::number(text, decimal)) {
        Some(_) if reading.value_type.is_money() && text.bytes().any(|byte| byte == b'%') => {
            fault("is a percentage, where an amount is expected", "check the column")
        }
        Some(_) if matches!(scale, Scale::Stated(scale) if scale != 1.0) && cell.is_percentage() => {
            fault("is a percentage, in a column that is also scaled", "remove `scale` from product.yaml")
        }
        Some(_) if is_in_thousands && (text.contains('€') || text.contains("EUR")) => {
            fault("is in euros, under a heading that gives a larger unit", "correct the heading, or remove the sign")
        }
        Some(value) if scaled(value).is_finite() => Ok(scaled(value) + 0.0),
        _ => match readings() {
            [Some(one), Some(other)] => fault(
                &format!("may mean {one} or {other}"),
                "state `decimal: comma` or `decimal: point` for this file in product.yaml",
            ),
            [None, None] => fault("is not a number", "write a number, such as 1234.5 or 1,5 %"),
            _ => fault("does not have the decimal mark of the other values", "use one decimal mark throughout"),
        },
    }
}

fn read_date(text: &str, order: Option<DateOrder>) -> Result<f64, (String, String)> {
    let fault = |cause: &str, hint: &str| Err((format!("`{text}` {cause}"), hint.to_owned()));
    match (order, cell::date(text, DateOrder::DayFirst), cell::date(text, DateOrder::MonthFirst)) {
        (Some(DateOrder::DayFirst), Some(day), _) | (Some(DateOrder::MonthFirst), _, Some(day)) => Ok(day),
        (None, Some(one), Some(other)) if one == other => Ok(one),
        (None, Some(_), Some(_)) => fault(
            "may have the day or the month first",
            "state `dates: day_first` or `dates: month_first` for this file in product.yaml",
        ),
        (_, None, None) if cell::is_utc_daytime(text) => fault(
            "is a time in UTC, which may fall on another day where it was recorded",
            "write the local date alone, or the local time with its offset, as in 2026-01-01T00:00+01:00",
        ),
        (_, None, None) => fault("is not a date", "write 2020-04-03 or 03/04/2020, with a year of four digits"),
        _ => fault("does not have its day and month in the order of the other dates", "use one order throughout"),
    }
}

fn out_of_range(text: &str, value: f64, reading: &Reading) -> (String, String) {
    let show = |bound: f64| reading.value_type.show(bound, &IndexSet::new());
    let cause = if value < reading.low {
        format!("is below the least allowed, {}", show(reading.low))
    } else {
        format!("is above the most allowed, {}", show(reading.high))
    };
    let is_rate = matches!(reading.value_type, Type::Amount(Unit { money: 0, time: ..=0, .. }));
    let hint = match is_rate && reading.high <= 1.0 && (reading.low..=reading.high).contains(&(value / 100.0)) {
        true => format!("if it means {text}%, write that; or give the column `scale: 1%` in product.yaml"),
        false => "correct the value".into(),
    };
    (format!("`{text}` {cause}"), hint)
}
