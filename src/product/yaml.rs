//! Reads YAML into typed values, with errors on the line at fault, and finds the places of keys and values.

use crate::syntax::ast::Name;
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use crate::syntax::shifted_decimal;
use crate::syntax::source::{Source, Span};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_yaml::Value;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

#[derive(Clone)]
pub struct Document(pub Arc<Source>);

impl Document {
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        let text = with_plain_spaces(&self.0.text);
        // Only the untyped reading refuses a repeated key.
        let untyped: Value = serde_yaml::from_str(&text).map_err(|fault| self.reworded(&fault))?;
        if let Some(span) = self.decimal_comma().filter(|_| has_stray_figure(&untyped)) {
            let fault = error(format!("`{}` has a decimal comma, which ends a value between braces", span.text()));
            return Err(fault.at(&span).hint(format!("write {}", span.text().replace(',', "."))));
        }
        serde_yaml::from_str(&text).map_err(|fault| self.reworded(&fault))
    }

    /// The first value that is a number with a comma in it.
    fn decimal_comma(&self) -> Option<Span> {
        let text = &self.0.text;
        text.match_indices(',').find_map(|(comma, _)| {
            let before = text[..comma].trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
            let after = text[comma + 1..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '%');
            let span = Span::new(&self.0, before.len(), text.len() - after.len());
            let is_comment = before.rsplit('\n').next().is_some_and(|line| line.contains('#'));
            let is_value = before.trim_end().ends_with(':') && !after.starts_with(':') && !is_comment;
            (is_value && span.start < comma && span.end > comma + 1).then_some(span)
        })
    }

    fn reworded(&self, fault: &serde_yaml::Error) -> Diagnostic {
        let text = &self.0.text;
        let position = fault.location().map_or(0, |location| {
            let line: usize = text.split_inclusive('\n').take(location.line().saturating_sub(1)).map(str::len).sum();
            line + text[line..].chars().take(location.column().saturating_sub(1)).map(char::len_utf8).sum::<usize>()
        });
        let rest = &text[position..];
        let span = Span::new(&self.0, position, position + rest.find([':', '\n']).unwrap_or(rest.len()));
        let message = fault.to_string();
        let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        match quoted.split_first() {
            Some((wrong, known)) if message.contains("unknown field") || message.contains("unknown variant") => {
                let noun = if message.contains("unknown field") { "key" } else { "choice" };
                error(format!("unknown {noun} `{wrong}`"))
                    .at(&span)
                    .suggest(wrong, known)
                    .or_hint(format!("write {}", listed(known, "or")))
            }
            Some((key, _)) if message.contains("missing field") => {
                error(format!("the key `{key}` is missing")).at(&span).hint(format!("add `{key}: ...`"))
            }
            _ => match message.split_once("duplicate entry with key \"").map(|(_, key)| key.trim_end_matches('"')) {
                Some(key) => {
                    let first = self.find_key(key, position).unwrap_or(span);
                    let again = self.find_key(key, first.end).unwrap_or_else(|| first.clone());
                    error(format!("the key `{key}` is given twice"))
                        .label(&again, "again here")
                        .label(&first, "first here")
                        .hint("keep one of the two")
                }
                None => error(message.replace("invalid type: ", "found ").replace("struct ", "keys of "))
                    .at(&span)
                    .hint("indent with spaces, write `key: value`, and put quotes around a value that holds `: `"),
            },
        }
    }

    /// The place of a nested key, or of as much of its path as is found.
    pub fn key(&self, path: &[&str]) -> Span {
        path.iter().fold(Span::new(&self.0, 0, 0), |outer, key| self.find_key(key, outer.end).unwrap_or(outer))
    }

    fn find_key(&self, key: &str, from: usize) -> Option<Span> {
        self.words(key, from).find(|span| {
            self.0.text[span.end..].trim_start_matches(['"', '\'', ' ', '\u{A0}', '\u{202F}']).starts_with(':')
        })
    }

    /// The places where a text stands as a whole word, outside comments.
    fn words<'a>(&'a self, word: &'a str, from: usize) -> impl Iterator<Item = Span> + 'a {
        let text = &self.0.text;
        let is_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
        let found =
            text[from..].match_indices(word).map(move |(at, _)| Span::new(&self.0, from + at, from + at + word.len()));
        found.filter(move |span| {
            let line = text[..span.start].rsplit('\n').next().unwrap_or_default();
            !line.contains('#') && !line.ends_with(is_name) && !text[span.end..].starts_with(is_name)
        })
    }

    /// The place of a value under a key. One that YAML has unfolded or unescaped gets a source of its own.
    pub fn value(&self, path: &[&str], value: &str) -> Span {
        let key = self.key(path);
        self.words(value, key.end).next().unwrap_or_else(|| Span::whole(&Source::new(key.place(), value)))
    }

    pub fn name(&self, path: &[&str], value: &str) -> Name {
        Name::of(self.value(path, value))
    }
}

/// Word processors and French keyboards put non-breaking spaces in indents and beside punctuation. One within a
/// value, such as the name of a file, is kept. Lines and columns stay where they were.
fn with_plain_spaces(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let is_space = |letter: &char| matches!(letter, ' ' | '\u{A0}' | '\u{202F}' | '\u{2007}' | '\u{2009}');
    let runs: Vec<&[char]> = letters.chunk_by(|one, next| is_space(one) == is_space(next)).collect();
    let mut plain = String::with_capacity(text.len());
    for (at, run) in runs.iter().enumerate() {
        let ends_layout = plain.is_empty() || plain.ends_with(['\n', ':', ',', '[', '{', '-']);
        let starts_layout = runs.get(at + 1).is_none_or(|next| "\n:,]}#".contains(next[0]));
        let is_layout = is_space(&run[0]) && (ends_layout || starts_layout);
        plain.extend(run.iter().map(|letter| if is_layout { ' ' } else { *letter }));
    }
    plain
}

/// Between braces, `flat: 2,5%` is read as `flat: 2` and a key `5%` that has no value.
fn has_stray_figure(value: &Value) -> bool {
    let is_figure =
        |key: &Value| key.is_number() || key.as_str().is_some_and(|key| key.starts_with(|c: char| c.is_ascii_digit()));
    match value {
        Value::Mapping(entries) => {
            entries.iter().any(|(key, value)| value.is_null() && is_figure(key) || has_stray_figure(value))
        }
        Value::Sequence(items) => items.iter().any(has_stray_figure),
        _ => false,
    }
}

/// A number, or a percentage such as `0.7%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate(pub f64);

/// A value as it is written, whatever YAML would take it for.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct Written(pub String);

/// Keys, or one text that stands for the main key alone.
#[derive(Clone, Debug)]
pub struct Short<T>(pub T);

impl<'de> Deserialize<'de> for Rate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Rate, D::Error> {
        struct Reader;
        impl Visitor<'_> for Reader {
            type Value = Rate;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("a number with a decimal point, such as 0.007 or 0.7%")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Rate, E> {
                let (digits, places) = text.strip_suffix('%').map_or((text, 0), |digits| (digits.trim_end(), 2));
                shifted_decimal(digits, places)
                    .map(Rate)
                    .ok_or_else(|| E::invalid_type(de::Unexpected::Other(&format!("`{text}`")), &self))
            }
        }
        deserializer.deserialize_str(Reader)
    }
}

impl<'de, T: Deserialize<'de> + From<String>> Deserialize<'de> for Short<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de> + From<String>> Visitor<'de> for Reader<T> {
            type Value = T;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("a name, or keys")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
                Ok(T::from(text.to_owned()))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
                T::deserialize(de::value::MapAccessDeserializer::new(map))
            }
        }
        deserializer.deserialize_any(Reader(PhantomData)).map(Short)
    }
}

impl JsonSchema for Rate {
    fn schema_name() -> Cow<'static, str> {
        "Rate".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string"], "pattern": "^[-+]?[0-9.]+([eE][-+]?[0-9]+)? ?%?$"})
    }
}

impl JsonSchema for Written {
    fn schema_name() -> Cow<'static, str> {
        "Value".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string", "boolean"]})
    }
}

impl<T: JsonSchema> JsonSchema for Short<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("NameOr{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [{"type": "string"}, generator.subschema_for::<T>()]})
    }
}

/// One [`Short`], or a list of them.
#[derive(Clone, Debug)]
pub struct Several<T>(pub Vec<T>);

impl<'de, T: Deserialize<'de> + From<String>> Deserialize<'de> for Several<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de> + From<String>> Visitor<'de> for Reader<T> {
            type Value = Vec<T>;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("a name, keys, or a list of them")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
                Ok(vec![T::from(text.to_owned())])
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Vec<T>, A::Error> {
                Ok(vec![T::deserialize(de::value::MapAccessDeserializer::new(map))?])
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
                Ok(Vec::<Short<T>>::deserialize(de::value::SeqAccessDeserializer::new(items))?
                    .into_iter()
                    .map(|item| item.0)
                    .collect())
            }
        }
        deserializer.deserialize_any(Reader(PhantomData)).map(Several)
    }
}

impl<T: JsonSchema> JsonSchema for Several<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("Several{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [generator.subschema_for::<Short<T>>(), generator.subschema_for::<Vec<Short<T>>>()]})
    }
}

/// A rate, if it lies between two bounds. `key` is where it is written.
pub fn within(Rate(value): Rate, low: f64, high: f64, key: &Span) -> Result<f64, Diagnostic> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    Err(error(format!("`{}` must be between {low} and {high}, and is {value}", key.text()))
        .at(key)
        .hint("write a percentage with its sign, as in 15%"))
}
