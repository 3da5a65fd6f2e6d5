//! One figure of an explanation, with its parts.

use serde::Serialize;

#[derive(Default, Serialize)]
pub struct Node {
    pub name: String,
    pub value: f64,
    /// The value with its unit.
    pub shown: String,
    /// The row and date, where they differ from those of the node above.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub place: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub formula: String,
    /// The source, the amendments, the branches taken, the limits that bind and the cells read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Node>,
}
