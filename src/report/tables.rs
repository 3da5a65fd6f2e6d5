//! Tables of results, written row by row in one of several formats.

use super::output::csv_number;

use crate::data::{self, Column, Date, as_csv_text};

use std::io::{self, Write};
use std::panic;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Csv,
    /// For French Excel: semicolons, decimal commas and a byte-order mark
    CsvFr,
    Xlsx,
    #[cfg(feature = "parquet")]
    Parquet,
}

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Text(&'a str),
    Count(usize),
    Date(Date),
    Number(f64),
}

/// The cells of a column are all of one kind.
pub struct Table<'a> {
    pub name: String,
    pub headings: Vec<String>,
    pub rows: Box<dyn Iterator<Item = Vec<Value<'a>>> + 'a>,
}

impl Table<'_> {
    pub fn into_columns(self) -> data::Table {
        let mut rows = self.rows.peekable();
        let first = rows.peek().cloned().unwrap_or_default();
        let empty = |position: usize| match first.get(position) {
            Some(Value::Text(_)) => Column::Texts(vec![]),
            Some(Value::Count(_)) => Column::Integers(vec![]),
            Some(Value::Date(_)) => Column::Dates(vec![]),
            Some(Value::Number(_)) | None => Column::Numbers(vec![]),
        };
        let mut columns: Vec<Column> = (0..self.headings.len()).map(empty).collect();
        for row in rows {
            for cell in columns.iter_mut().zip(row) {
                match cell {
                    (Column::Texts(cells), Value::Text(text)) => cells.push(text.into()),
                    (Column::Integers(cells), Value::Count(count)) => cells.push(count as i64),
                    (Column::Dates(cells), Value::Date(date)) => cells.push(date),
                    (Column::Numbers(cells), Value::Number(number)) => cells.push(number),
                    _ => unreachable!("the cells of a column are all of one kind"),
                }
            }
        }
        let named = self.headings.into_iter().zip(columns);
        named.fold(data::Table::new(), |table, (heading, column)| table.with(heading, column))
    }
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Csv | Format::CsvFr => "csv",
            Format::Xlsx => "xlsx",
            #[cfg(feature = "parquet")]
            Format::Parquet => "parquet",
        }
    }

    pub fn write(self, table: Table, file: &mut (dyn Write + Send)) -> io::Result<()> {
        match self {
            Format::Csv | Format::CsvFr => delimited(table, self == Format::CsvFr, file),
            Format::Xlsx => {
                let mut file = Deferring { file, failure: None };
                let written = surviving(|| workbook(table, &mut file).map_err(io::Error::other));
                file.failure.map_or(written, Err)
            }
            #[cfg(feature = "parquet")]
            Format::Parquet => columnar(table, file).map_err(io::Error::other),
        }
    }
}

fn delimited(table: Table, is_french: bool, file: &mut (dyn Write + Send)) -> io::Result<()> {
    file.write_all(if is_french { "\u{FEFF}" } else { "" }.as_bytes())?;
    let mut writer = csv::WriterBuilder::new().delimiter(if is_french { b';' } else { b',' }).from_writer(file);
    let text = |value: Value| match value {
        Value::Text(text) => as_csv_text(text),
        Value::Count(count) => count.to_string(),
        Value::Date(date) => date.to_string(),
        Value::Number(value) if is_french => csv_number(value).replace('.', ","),
        Value::Number(value) => csv_number(value),
    };
    writer.write_record(&table.headings)?;
    table.rows.into_iter().try_for_each(|row| writer.write_record(row.into_iter().map(text)))?;
    writer.flush()
}

/// Keeps a failure for later, and drops what follows it. The zip crate prints on standard error when it meets one.
struct Deferring<'a> {
    file: &'a mut (dyn Write + Send),
    failure: Option<io::Error>,
}

impl Write for Deferring<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure = self.failure.take().or_else(|| self.file.write_all(bytes).err());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.failure = self.failure.take().or_else(|| self.file.flush().err());
        Ok(())
    }
}

/// The workbook crate panics when its temporary files cannot be written.
fn surviving(write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let written = panic::catch_unwind(panic::AssertUnwindSafe(write));
    panic::set_hook(hook);
    written.unwrap_or_else(|_| Err(io::Error::other("the disk, or that of the temporary folder, is full")))
}

/// A table longer than a sheet goes on in the next one.
fn workbook(table: Table, file: &mut (dyn Write + Send)) -> Result<(), rust_xlsxwriter::XlsxError> {
    use rust_xlsxwriter::{Format, Workbook};
    const ROWS_IN_SHEET: u32 = 1_000_000;
    const EXCEL_DAYS_TO_1970: f64 = 25569.0;
    let mut workbook = Workbook::new();
    let mut rows = table.rows.peekable();
    let bold = Format::new().set_bold();
    let date = Format::new().set_num_format("yyyy-mm-dd");
    loop {
        let sheet = workbook.add_worksheet_with_constant_memory()?;
        sheet.set_freeze_panes(1, 0)?.set_column_range_width(0, table.headings.len().min(16_000) as u16, 18)?;
        sheet.write_row_with_format(0, 0, &table.headings, &bold)?;
        for (line, row) in (1..=ROWS_IN_SHEET).zip(&mut rows) {
            for (column, value) in (0..).zip(row) {
                match value {
                    Value::Text(text) => sheet.write_string(line, column, text),
                    Value::Count(count) => sheet.write_number(line, column, count as f64),
                    Value::Date(day) => {
                        sheet.write_number_with_format(line, column, day.days() + EXCEL_DAYS_TO_1970, &date)
                    }
                    Value::Number(value) if value.is_finite() => sheet.write_number(line, column, value),
                    Value::Number(_) => continue,
                }?;
            }
        }
        if rows.peek().is_none() {
            return workbook.save_to_writer(file);
        }
    }
}

#[cfg(feature = "parquet")]
fn columnar(table: Table, file: &mut (dyn Write + Send)) -> parquet::errors::Result<()> {
    use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
    use parquet::column::writer::ColumnWriter;
    use parquet::file::{properties::WriterProperties, writer::SerializedFileWriter};
    use parquet::schema::types::Type;
    const ROWS_IN_GROUP: usize = 65_536;
    let mut rows = table.rows.peekable();
    let first = rows.peek().cloned().unwrap_or_default();
    let field = |(position, heading): (usize, &String)| {
        let (physical, logical) = match first.get(position) {
            Some(Value::Text(_)) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Some(Value::Count(_)) => (Physical::INT32, None),
            Some(Value::Date(_)) => (Physical::INT32, Some(LogicalType::Date)),
            Some(Value::Number(_)) | None => (Physical::DOUBLE, None),
        };
        Type::primitive_type_builder(heading, physical)
            .with_logical_type(logical)
            .with_repetition(Repetition::REQUIRED)
            .build()
            .map(Into::into)
    };
    let schema = Type::group_type_builder(&table.name)
        .with_fields(table.headings.iter().enumerate().map(field).collect::<Result<_, _>>()?)
        .build()?;
    let mut writer = SerializedFileWriter::new(
        file,
        schema.into(),
        WriterProperties::builder().set_compression(Compression::SNAPPY).build().into(),
    )?;
    while rows.peek().is_some() {
        let (batch, mut group): (Vec<Vec<Value>>, _) =
            (rows.by_ref().take(ROWS_IN_GROUP).collect(), writer.next_row_group()?);
        for position in 0.. {
            let Some(mut column) = group.next_column()? else { break };
            let numbers = batch.iter().map(|row| match row[position] {
                Value::Count(count) => count as f64,
                Value::Date(date) => date.days(),
                Value::Number(value) => value,
                Value::Text(_) => f64::NAN,
            });
            let texts = batch.iter().map(|row| if let Value::Text(text) = row[position] { text } else { "" }.into());
            match column.untyped() {
                ColumnWriter::ByteArrayColumnWriter(writer) => {
                    writer.write_batch(&texts.collect::<Vec<_>>(), None, None)
                }
                ColumnWriter::Int32ColumnWriter(writer) => {
                    writer.write_batch(&numbers.map(|value| value as i32).collect::<Vec<_>>(), None, None)
                }
                ColumnWriter::DoubleColumnWriter(writer) => {
                    writer.write_batch(&numbers.collect::<Vec<_>>(), None, None)
                }
                _ => Ok(0),
            }?;
            column.close()?;
        }
        group.close()?;
    }
    writer.close().map(drop)
}
