//! Reads YAML into typed values, with errors on the line at fault, and finds the places of keys and values.

use crate::syntax::ast::Name;
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use crate::syntax::shifted_decimal;
use crate::syntax::source::{Source, Span};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

#[derive(Clone)]
pub struct Document(pub Arc<Source>);

impl Document {
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        // Only the untyped reading refuses a repeated key.
        let checked = serde_yaml::from_str::<serde_yaml::Value>(&self.0.text);
        checked.and_then(|_| serde_yaml::from_str(&self.0.text)).map_err(|fault| self.reworded(&fault))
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
        self.words(key, from).find(|span| self.0.text[span.end..].trim_start_matches(['"', '\'', ' ']).starts_with(':'))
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
