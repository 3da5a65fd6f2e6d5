//! The key `snapshots` of a product file.

use super::options::Options;
use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};
use std::borrow::Cow;
use std::fmt;

type Cases = IndexMap<String, Option<Options>>;

const NONE: &str = "none";

#[derive(Clone, Default)]
pub enum Snapshots {
    /// One, named `base`.
    #[default]
    Usual,
    Listed(Cases),
}

impl Snapshots {
    pub fn cases(&self) -> Cases {
        match self {
            Snapshots::Usual => Cases::from([("base".to_owned(), None)]),
            Snapshots::Listed(cases) => cases.clone(),
        }
    }
}

impl<'de> Deserialize<'de> for Snapshots {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Snapshots, D::Error> {
        deserializer.deserialize_any(Reader)
    }
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = Snapshots;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a name for each snapshot, or `{NONE}`")
    }

    fn visit_unit<E: Error>(self) -> Result<Snapshots, E> {
        Ok(Snapshots::Usual)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Snapshots, E> {
        if text == NONE {
            Ok(Snapshots::Listed(Cases::new()))
        } else {
            Err(E::invalid_type(Unexpected::Str(text), &self))
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Snapshots, A::Error> {
        let cases = Cases::deserialize(MapAccessDeserializer::new(map))?;
        Ok(if cases.is_empty() { Snapshots::Usual } else { Snapshots::Listed(cases) })
    }
}

impl JsonSchema for Snapshots {
    fn schema_name() -> Cow<'static, str> {
        "Snapshots".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [generator.subschema_for::<Cases>(), {"const": NONE}]})
    }
}
