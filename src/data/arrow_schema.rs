//! What pandas and Polars know of a Parquet column, and Parquet does not: its time zone, or that its integers are
//! periods or durations. They store it as an Arrow schema, a FlatBuffer of which only a few fields are needed.

use base64::Engine;

/// The positions of fields in the tables of Arrow's `Message.fbs` and `Schema.fbs`, and the numbers of two types.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_KIND: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_METADATA: usize = 6;
const TIMESTAMP_ZONE: usize = 1;
const TIMESTAMP: u8 = 10;
const DURATION: u8 = 18;

#[derive(Clone, Default)]
pub(super) enum Meaning {
    #[default]
    Plain,
    /// Times, with the name or the offset of their zone if they have one.
    Times(Option<String>),
    /// Periods of pandas, counted from 1970, with the code of their length.
    Periods(String),
    Durations,
}

/// One meaning for each column; none if the schema is damaged.
pub(super) fn meanings(encoded: &str) -> Option<Vec<Meaning>> {
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
    let message = bytes.strip_prefix(&[0xFF; 4]).map_or(bytes.get(4..), |rest| rest.get(4..))?;
    let schema = Place { bytes: message, at: 0 }.followed()?.field(MESSAGE_HEADER)?.followed()?;
    Some(schema.tables(SCHEMA_FIELDS).map(|field| meaning(field).unwrap_or_default()).collect())
}

fn meaning(field: Place) -> Option<Meaning> {
    let noted = |key: &str| field.tables(FIELD_METADATA).find(|pair| pair.text(0) == Some(key))?.text(1);
    if noted("ARROW:extension:name") == Some("pandas.period") {
        let details: serde_json::Value = serde_json::from_str(noted("ARROW:extension:metadata")?).ok()?;
        return Some(Meaning::Periods(details["freq"].as_str()?.into()));
    }
    match field.field(FIELD_KIND)?.read()? {
        [TIMESTAMP] => Some(Meaning::Times(field.field(FIELD_TYPE)?.followed()?.text(TIMESTAMP_ZONE).map(Into::into))),
        [DURATION] => Some(Meaning::Durations),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Place<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Place<'a> {
    fn ahead(self, distance: usize) -> Place<'a> {
        Place { at: self.at.saturating_add(distance), ..self }
    }

    fn read<const SIZE: usize>(self) -> Option<[u8; SIZE]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    fn count(self) -> Option<usize> {
        Some(u32::from_le_bytes(self.read()?) as usize)
    }

    fn followed(self) -> Option<Place<'a>> {
        Some(self.ahead(self.count()?))
    }

    /// A table starts with the distance back to its index, which holds two sizes and then the offset of each field.
    fn field(self, position: usize) -> Option<Place<'a>> {
        let back = isize::try_from(i32::from_le_bytes(self.read()?)).ok()?;
        let index = Place { at: self.at.checked_add_signed(back.checked_neg()?)?, ..self };
        let entry = |distance: usize| index.ahead(distance).read().map(u16::from_le_bytes).map(usize::from);
        let distance = 4 + 2 * position;
        entry(distance).filter(|offset| *offset > 0 && Some(distance) < entry(0)).map(|offset| self.ahead(offset))
    }

    fn text(self, position: usize) -> Option<&'a str> {
        let start = self.field(position)?.followed()?;
        std::str::from_utf8(self.bytes.get(start.ahead(4).at..)?.get(..start.count()?)?).ok()
    }

    fn tables(self, position: usize) -> impl Iterator<Item = Place<'a>> {
        let list = self.field(position).and_then(Place::followed);
        let count = list.and_then(Place::count).unwrap_or(0);
        (1..=count).map_while(move |item| list?.ahead(4 * item).followed())
    }
}
