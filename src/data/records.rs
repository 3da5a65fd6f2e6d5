//! The header and the data rows of a sheet, and the reading of one column.

use super::cell::{self, DateOrder, Decimal};
use super::sheet::Sheet;
use crate::model::unit::{Type, Unit};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, counted, error, listed};
use indexmap::{IndexMap, IndexSet};

pub const MOST_TITLE_ROWS: usize = 50;
const MOST_FAULTS_IN_COLUMN: usize = 5;
const TOTAL_WORDS: [&str; 6] = ["total", "totaux", "totals", "subtotal", "somme", "sum"];

/// The conventions that the product states for a file. Those that it does not state are inferred.
#[derive(Clone, Copy, Default)]
pub struct Conventions {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
}

/// How to read a column.
pub struct Reading<'a> {
    pub value_type: &'a Type,
    pub low: f64,
    pub high: f64,
    pub scale: f64,
    /// The file's codes, with what each stands for.
    pub codes: Option<&'a IndexMap<String, String>>,
}

pub struct Records<'a> {
    pub sheet: &'a Sheet,
    header: Option<usize>,
    /// The rows of the sheet that hold data.
    pub rows: Vec<usize>,
    conventions: Conventions,
    pub notes: IndexSet<String>,
}

impl Reading<'_> {
    pub fn number(low: f64, high: f64) -> Reading<'static> {
        Reading { value_type: &Type::NUMBER, low, high, scale: 1.0, codes: None }
    }
}

/// A heading without its case, accents, spaces or punctuation.
pub fn normalised(heading: &str) -> String {
    const ACCENTED: [(&str, char); 7] =
        [("àâäá", 'a'), ("éèêë", 'e'), ("îïí", 'i'), ("ôöó", 'o'), ("ùûüú", 'u'), ("ç", 'c'), ("ÿ", 'y')];
    let plain = |c: char| {
        ACCENTED.iter().find(|(accented, _)| !c.is_ascii() && accented.contains(c)).map_or(c, |(_, plain)| *plain)
    };
    let letters: String =
        heading.to_lowercase().chars().filter(|c| !('\u{300}'..='\u{36F}').contains(c)).map(plain).collect();
    letters.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

impl<'a> Records<'a> {
    /// The header is the first row that has the most of the `expected` headings.
    pub fn new(sheet: &'a Sheet, expected: &[&str], conventions: Conventions) -> Outcome<Records<'a>> {
        let expected: Vec<String> = expected.iter().map(|heading| normalised(heading)).collect();
        let score = |row: &usize| {
            let headings: Vec<String> = sheet.cells(*row).map(|cell| normalised(cell.text)).collect();
            (expected.iter().filter(|heading| headings.contains(heading)).count(), headings.len() > 1)
        };
        let header = (0..sheet.height().min(MOST_TITLE_ROWS)).rev().max_by_key(score);
        let header = header.ok_or_else(|| {
            error(format!("{} is empty", sheet.name)).hint("it needs a row of headings, then the data")
        })?;
        let mut records = Records::from_row(sheet, Some(header), header + 1, conventions);
        records.notes.extend((header > 0).then(|| format!("headings on line {}", sheet.line(header))));
        records.drop_footers(header)?;
        Ok(records)
    }

    pub fn from_row(sheet: &'a Sheet, header: Option<usize>, first: usize, conventions: Conventions) -> Records<'a> {
        Records {
            sheet,
            header,
            rows: (first..sheet.height()).collect(),
            conventions,
            notes: sheet.notes.iter().cloned().collect(),
        }
    }

    /// Leaves out totals, repeated headings and closing remarks, and refuses a row that is wider than the header.
    fn drop_footers(&mut self, header: usize) -> Outcome<()> {
        let sheet = self.sheet;
        let filled = |row: usize| sheet.cells(row).map(|cell| cell.text).filter(|text| !text.is_empty());
        let is_remark = |row: usize| {
            let is_prose = |text: &str| {
                text.contains(char::is_alphabetic) && (text.contains(' ') || sheet.line(row) > sheet.line(row - 1) + 1)
            };
            filled(header).count() > 1 && filled(row).count() == 1 && filled(row).all(is_prose)
        };
        while let Some(remark) = self.rows.pop_if(|row| is_remark(*row)) {
            self.notes.insert(format!("line {} left out as a remark", sheet.line(remark)));
        }
        let is_total = |text: &str| {
            text.len() < 30
                && text.starts_with(['t', 'T', 's', 'S', 'g', 'G'])
                && normalised(text).split('_').take(2).any(|word| TOTAL_WORDS.contains(&word))
        };
        let mut faults = Faults::default();
        self.rows.retain(|&row| {
            // A policy may be named "Total Energies"; a row of totals has a bare label, or leaves cells empty.
            let is_bare = |text: &str| {
                normalised(text)
                    .split('_')
                    .all(|word| TOTAL_WORDS.contains(&word) || ["general", "grand", "sous"].contains(&word))
            };
            let is_summary =
                |text: &str| is_total(text) && (is_bare(text) || filled(row).count() < filled(row - 1).count());
            let is_left_out = filled(row).next().is_some_and(is_summary) || sheet.cells(row).eq(sheet.cells(header));
            if is_left_out {
                self.notes.insert(format!("line {} left out as totals or headings", sheet.line(row)));
            } else if sheet.width(row) > sheet.width(header)
                && sheet.delimiter.is_some()
                && faults.0.len() < MOST_FAULTS_IN_COLUMN
            {
                let fault = error(format!(
                    "{}: {} under {}",
                    sheet.place(row),
                    counted(sheet.width(row), "cell"),
                    counted(sheet.width(header), "heading")
                ));
                faults.push(
                    fault.hint("a value that holds the separator, such as a decimal comma, must be in double quotes"),
                );
            }
            !is_left_out
        });
        faults.or(())
    }

    pub fn headings(&self) -> Vec<&'a str> {
        self.header.iter().flat_map(|header| self.sheet.cells(*header)).map(|cell| cell.text).collect()
    }

    pub fn find(&self, heading: &str) -> Result<Option<usize>, Diagnostic> {
        let (wanted, headings) = (normalised(heading), self.headings());
        let mut found: Vec<usize> =
            (0..headings.len()).filter(|column| normalised(headings[*column]) == wanted).collect();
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
        let heading = self.headings().get(column).map_or((column + 1).to_string(), |heading| format!("`{heading}`"));
        error(format!("{}, column {heading}: {cause}", self.sheet.place(row)))
    }

    /// Reads each data row with `read`, and reports the first few faults.
    pub fn each<T>(
        &self,
        column: usize,
        mut read: impl FnMut(usize) -> Result<T, (String, String)>,
    ) -> Outcome<Vec<T>> {
        let (mut values, mut faults, mut unshown) = (Vec::with_capacity(self.rows.len()), vec![], 0);
        for &row in &self.rows {
            let blank = || Err(("the cell is empty".into(), "fill it in, or remove the row".into()));
            match if self.text(row, column).is_empty() { blank() } else { read(row) } {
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
                _ => read_number(
                    text,
                    if cell.is_exact || code.is_some() { Some(Decimal::Point) } else { decimal },
                    reading,
                )?,
            };
            if (reading.low..=reading.high).contains(&value) {
                Ok(value)
            } else {
                Err(out_of_range(text, value, reading))
            }
        })
    }

    /// The decimal mark that the column shows, or else that the rest of the file shows.
    pub fn decimal(&mut self, column: usize) -> Option<Decimal> {
        let shown = |row: usize, column: usize| {
            Some(self.sheet.cell(row, column))
                .filter(|cell| !cell.is_exact)
                .and_then(|cell| cell::decimal_shown(cell.text))
        };
        let in_column = || self.rows.iter().find_map(|row| shown(*row, column));
        let in_file = || {
            let mut marks = self
                .rows
                .iter()
                .take(1000)
                .flat_map(|row| (0..self.sheet.width(*row)).filter_map(|column| shown(*row, column)));
            marks.next().filter(|first| marks.all(|other| other == *first))
        };
        let is_plain_csv = || {
            self.sheet.delimiter == Some(b',')
                && !(self.sheet.has_commas() && self.rows.iter().any(|row| self.text(*row, column).contains(',')))
        };
        let decimal = self
            .conventions
            .decimal
            .or_else(in_column)
            .or_else(|| is_plain_csv().then_some(Decimal::Point))
            .or_else(in_file);
        self.notes.extend((decimal == Some(Decimal::Comma)).then(|| "decimal commas".to_owned()));
        decimal
    }

    fn date_order(&mut self, column: usize) -> Option<DateOrder> {
        let order = self
            .conventions
            .dates
            .or_else(|| self.rows.iter().find_map(|row| cell::order_shown(self.text(*row, column))));
        self.notes.extend(order.map(|order| {
            format!("dates with the {} first", if order == DateOrder::DayFirst { "day" } else { "month" })
        }));
        order
    }
}

fn read_number(text: &str, decimal: Option<Decimal>, reading: &Reading) -> Result<f64, (String, String)> {
    let fault = |cause: &str, hint: &str| Err((format!("`{text}` {cause}"), hint.to_owned()));
    let readings = || [Decimal::Point, Decimal::Comma].map(|decimal| cell::number(text, decimal));
    let agreed =
        || if let [Some(one), Some(other)] = readings() { Some(one).filter(|one| *one == other) } else { None };
    let is_percentage = || text.bytes().any(|byte| byte == b'%');
    match decimal.map_or_else(agreed, |decimal| cell::number(text, decimal)) {
        Some(_) if reading.value_type.is_money() && is_percentage() => {
            fault("is a percentage, where an amount is expected", "check the column")
        }
        Some(_) if reading.scale != 1.0 && is_percentage() => {
            fault("is a percentage, in a column that is also scaled", "remove `scale` from product.yaml")
        }
        Some(value) if (value * reading.scale).is_finite() => Ok(value * reading.scale + 0.0),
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
