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
    use super::arrow_schema;
    use super::sheet::Held;
    use parquet::file::reader::{FileReader, SerializedFileReader};
    const MOST_UNPACKED: i64 = 4 << 30;
    const MOST_ROWS: i64 = 50_000_000;

    let unreadable = |cause: &dyn std::fmt::Display| {
        error(format!("cannot read {}: {cause}", file.location))
            .hint("write it again, with flat columns, in snappy, gzip, zstd, lz4 or brotli")
    };
    let reader =
        SerializedFileReader::new(bytes::Bytes::copy_from_slice(&file.bytes)).map_err(|cause| unreadable(&cause))?;
    let metadata = reader.metadata();
    let mut sheet = Sheet::new(file.location.to_string(), None);
    let size = metadata.row_groups().iter().fold(0i64, |size, group| size.saturating_add(group.total_byte_size()));
    if size > MOST_UNPACKED || metadata.file_metadata().num_rows() > MOST_ROWS {
        return Err(unreadable(&format!("it unpacks to more than 4 GB or {MOST_ROWS} rows")));
    }
    let columns = metadata.file_metadata().schema().get_fields();
    sheet.push_row(0, columns.iter().map(|column| (column.name(), Held::Text)))?;
    let notes = metadata.file_metadata().key_value_metadata().into_iter().flatten();
    let schema = notes.filter(|note| note.key == "ARROW:schema").find_map(|note| note.value.as_deref());
    let meanings = schema.and_then(arrow_schema::meanings).filter(|meanings| meanings.len() == columns.len());
    let meanings = meanings.unwrap_or_else(|| vec![Default::default(); columns.len()]);
    for (number, row) in (1..).zip(reader.get_row_iter(None).map_err(|cause| unreadable(&cause))?) {
        let row = row.map_err(|cause| unreadable(&cause))?;
        let fields = row.get_column_iter().zip(columns).zip(&meanings);
        let cells: Vec<(String, Held)> =
            fields.map(|(((_, field), column), meaning)| fields::text(field, column, meaning)).collect();
        sheet.push_row(number, cells.iter().map(|(text, held)| (text.as_str(), *held)))?;
    }
    Ok(sheet)
}

#[cfg(feature = "parquet")]
mod fields {
    use crate::data::arrow_schema::Meaning;
    use crate::data::sheet::Held;
    use crate::syntax::calendar;
    use chrono::{DateTime, FixedOffset};
    use parquet::basic::{LogicalType, TimeUnit};
    use parquet::record::Field;
    use parquet::schema::types::Type;

    pub fn text(field: &Field, column: &Type, meaning: &Meaning) -> (String, Held) {
        let timestamp = match column.get_basic_info().logical_type_ref() {
            Some(LogicalType::Timestamp(timestamp)) => Some(timestamp),
            _ => None,
        };
        let moment = |ticks: i64, per_second: i64| {
            let zone = match meaning {
                Meaning::Times(zone) => zone.as_deref(),
                _ => timestamp.is_none_or(|timestamp| timestamp.is_adjusted_to_u_t_c).then_some("UTC"),
            };
            local_day(ticks.div_euclid(per_second), zone).unwrap_or_else(|| format!("{ticks} ticks"))
        };
        let text = match (field, meaning) {
            (Field::Null, _) => String::new(),
            (Field::Str(text), _) => text.clone(),
            (Field::Bytes(bytes), _) => match std::str::from_utf8(bytes.data()) {
                Ok(text) if !text.contains(char::is_control) => text.into(),
                _ => bytes.data().iter().fold("0x".into(), |text: String, byte| format!("{text}{byte:02x}")),
            },
            (Field::Date(days), _) => calendar::show(f64::from(*days)),
            (Field::TimestampMillis(ticks), _) => moment(*ticks, 1_000),
            (Field::TimestampMicros(ticks), _) => moment(*ticks, 1_000_000),
            (Field::Long(ticks), _) if timestamp.is_some_and(|timestamp| timestamp.unit == TimeUnit::NANOS) => {
                moment(*ticks, 1_000_000_000)
            }
            (Field::Long(days), Meaning::Periods(length)) if length == "D" => calendar::show(*days as f64),
            // These counts would pass for numbers, or for Excel's days.
            (Field::Long(count), Meaning::Periods(length)) => format!("period[{length}] {count}"),
            (Field::Long(ticks), Meaning::Durations) => format!("timedelta {ticks}"),
            (Field::Double(value), _) => return (value.to_string(), Held::Number),
            (Field::Float(value), _) => return (value.to_string(), Held::Number),
            (other, _) => return (other.to_string().trim_end_matches('.').into(), Held::Number),
        };
        (text, Held::Text)
    }

    /// The day in the column's own zone. A time that is only known in UTC is written as such, since its day is in doubt.
    fn local_day(seconds: i64, zone: Option<&str>) -> Option<String> {
        let moment = DateTime::from_timestamp(seconds, 0)?;
        let Some(zone) = zone else { return Some(moment.date_naive().to_string()) };
        let named = zone.parse::<chrono_tz::Tz>().ok().filter(|_| !zone.ends_with("UTC"));
        let offset = zone.parse::<FixedOffset>().ok().filter(|offset| offset.local_minus_utc() != 0);
        Some(match (named, offset) {
            (Some(zone), _) => moment.with_timezone(&zone).date_naive().to_string(),
            (None, Some(offset)) => moment.with_timezone(&offset).date_naive().to_string(),
            (None, None) if seconds % 86_400 == 0 => moment.date_naive().to_string(),
            (None, None) => format!("{}T{}Z", moment.date_naive(), moment.time()),
        })
    }
}
