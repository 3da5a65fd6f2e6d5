//! Parquet files with flat columns.

use super::{File, Sheet};
use crate::syntax::diagnostic::{Diagnostic, error};

#[cfg(not(feature = "parquet"))]
pub(super) fn read(file: &File) -> Result<Sheet, Diagnostic> {
    Err(error(format!("{} is Parquet, which this build does not read", file.location))
        .hint("build with the feature `parquet`"))
}

#[cfg(feature = "parquet")]
pub(super) fn read(file: &File) -> Result<Sheet, Diagnostic> {
    use crate::syntax::calendar;
    use parquet::basic::{LogicalType, TimeUnit};
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::Field;
    const MOST_UNPACKED: i64 = 4 << 30;
    const MOST_ROWS: i64 = 50_000_000;

    let unreadable = |cause: &dyn std::fmt::Display| {
        error(format!("cannot read {}: {cause}", file.location)).hint("write it again, with flat columns")
    };
    let reader =
        SerializedFileReader::new(bytes::Bytes::copy_from_slice(&file.bytes)).map_err(|cause| unreadable(&cause))?;
    let (metadata, mut sheet) = (reader.metadata(), Sheet::new(file.location.to_string(), None));
    let size = metadata.row_groups().iter().fold(0i64, |size, group| size.saturating_add(group.total_byte_size()));
    if size > MOST_UNPACKED || metadata.file_metadata().num_rows() > MOST_ROWS {
        return Err(unreadable(&format!("it unpacks to more than 4 GB or {MOST_ROWS} rows")));
    }
    let columns = metadata.file_metadata().schema().get_fields();
    sheet.push_row(0, columns.iter().map(|column| (column.name(), false)))?;
    let text = |((_, field), column): ((&String, &Field), &parquet::schema::types::TypePtr)| {
        let day = |ticks: i64, per_second: i64| (calendar::show(ticks.div_euclid(86_400 * per_second) as f64), false);
        match field {
            Field::Null => (String::new(), false),
            Field::Str(text) => (text.clone(), false),
            Field::Double(value) => (value.to_string(), true),
            Field::Float(value) => (value.to_string(), true),
            Field::Date(days) => (calendar::show(f64::from(*days)), false),
            Field::TimestampMillis(ticks) => day(*ticks, 1_000),
            Field::TimestampMicros(ticks) => day(*ticks, 1_000_000),
            Field::Long(ticks) if matches!(column.get_basic_info().logical_type_ref(), Some(LogicalType::Timestamp(kind)) if kind.unit == TimeUnit::NANOS) => {
                day(*ticks, 1_000_000_000)
            }
            other => (other.to_string(), true),
        }
    };
    for (number, row) in (1..).zip(reader.get_row_iter(None).map_err(|cause| unreadable(&cause))?) {
        let cells: Vec<(String, bool)> =
            row.map_err(|cause| unreadable(&cause))?.get_column_iter().zip(columns).map(text).collect();
        sheet.push_row(number, cells.iter().map(|(text, is_exact)| (text.as_str(), *is_exact)))?;
    }
    Ok(sheet)
}
