//! Tables in memory, as programs give and take them.

use super::date::Date;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Named columns of one length.
///
/// ```
/// let lapses = avenant::Table::new().with("seniority", vec![0, 8]).with("rate", vec![0.03, 0.07]);
/// assert_eq!(lapses.numbers("rate"), Some(&[0.03, 0.07][..]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Table {
    columns: Vec<(String, Column)>,
}

/// The cells of one column.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Column {
    /// NaN stands for an empty cell.
    Numbers(Vec<f64>),
    /// Counts and identifiers.
    Integers(Vec<i64>),
    /// They are read as the cells of a text file are, so they may hold dates or percentages.
    Texts(Vec<String>),
    /// The dates of the steps of a run.
    Dates(Vec<Date>),
}

impl Table {
    /// A table with no column.
    pub fn new() -> Table {
        Table::default()
    }

    /// Adds a column.
    pub fn with(mut self, heading: impl Into<String>, column: impl Into<Column>) -> Table {
        self.columns.push((heading.into(), column.into()));
        self
    }

    /// Each column, with its heading.
    pub fn columns(&self) -> &[(String, Column)] {
        &self.columns
    }

    /// The column under a heading, if there is one and it holds numbers.
    pub fn numbers(&self, heading: &str) -> Option<&[f64]> {
        match self.columns.iter().find(|(known, _)| known == heading)? {
            (_, Column::Numbers(numbers)) => Some(numbers),
            _ => None,
        }
    }
}

impl Column {
    pub(crate) fn len(&self) -> usize {
        match self {
            Column::Numbers(cells) => cells.len(),
            Column::Integers(cells) => cells.len(),
            Column::Texts(cells) => cells.len(),
            Column::Dates(cells) => cells.len(),
        }
    }
}

impl From<Vec<f64>> for Column {
    fn from(numbers: Vec<f64>) -> Column {
        Column::Numbers(numbers)
    }
}

impl From<Vec<i64>> for Column {
    fn from(integers: Vec<i64>) -> Column {
        Column::Integers(integers)
    }
}

impl From<Vec<String>> for Column {
    fn from(texts: Vec<String>) -> Column {
        Column::Texts(texts)
    }
}

impl From<Vec<&str>> for Column {
    fn from(texts: Vec<&str>) -> Column {
        Column::Texts(texts.into_iter().map(String::from).collect())
    }
}

/// A table that stands for a file. It is compared by its hash, since it may be large.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct HeldTable {
    pub name: String,
    pub hash: String,
    #[serde(with = "shared")]
    pub table: Arc<Table>,
}

impl HeldTable {
    pub fn new(name: String, table: Table) -> HeldTable {
        let mut hasher = Sha256::new();
        // Writing to a hasher cannot fail.
        _ = rmp_serde::encode::write(&mut hasher, &table);
        HeldTable { name, hash: format!("{:x}", hasher.finalize()), table: Arc::new(table) }
    }
}

impl PartialEq for HeldTable {
    fn eq(&self, other: &HeldTable) -> bool {
        self.name == other.name && self.hash == other.hash
    }
}

impl Eq for HeldTable {}

impl Hash for HeldTable {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash.hash(hasher);
    }
}

/// Stores what an `Arc` holds.
pub(super) mod shared {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use std::sync::Arc;

    pub fn serialize<T: Serialize + ?Sized, S: Serializer>(value: &Arc<T>, serializer: S) -> Result<S::Ok, S::Error> {
        T::serialize(value, serializer)
    }

    pub fn deserialize<'de, T: ?Sized, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<T>, D::Error>
    where
        Box<T>: Deserialize<'de>,
    {
        Box::deserialize(deserializer).map(Arc::from)
    }
}
