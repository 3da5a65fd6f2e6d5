//! Byte offsets against the protocol's lines and UTF-16 columns.

use crate::syntax::source::Span;
use serde_json::{Value, json};

pub fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap_or(0) as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let mut units = 0;
    let before = text[start..].chars().take_while(|character| {
        units += character.len_utf16();
        units <= column && *character != '\n'
    });
    start + before.map(char::len_utf8).sum::<usize>()
}

pub fn range(span: &Span) -> Value {
    let position = |offset: usize| {
        let before = span.source.text.get(..offset).unwrap_or_default();
        json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap_or_default().encode_utf16().count()})
    };
    json!({"start": position(span.start), "end": position(span.end)})
}
