//! One figure of an explanation, with its parts.

use serde::Serialize;

/// A figure, with the formula and the parts behind it.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Node {
    /// Its name, or its formula if it has none.
    pub name: String,
    /// Its value, in its unit.
    pub value: f64,
    /// The value with its unit.
    pub shown: String,
    /// The row and date, where they differ from those of the node above.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub place: String,
    /// Empty for data, and below the depth that was asked for.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub formula: String,
    /// The source, the amendments, the branches taken, the limits that bind and the cells read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The figures that its formula reads.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Node>,
}
