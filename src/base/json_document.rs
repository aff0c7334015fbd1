//! A visitor of our own that deserializes JSON into a [`Value`]. serde_json's does not report
//! duplicate keys, and it leaves spare capacity in each object, which doubles the memory of a long
//! list of members.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

pub struct JsonDocument {
    pub value: Value,
    /// A key that occurs twice in some object, if there is one. Its last value is kept.
    pub repeated_key: Option<String>,
}

impl<'de> Deserialize<'de> for JsonDocument {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(DocumentVisitor)
    }
}

struct DocumentVisitor;

macro_rules! scalars {
    ($($method:ident($kind:ty)),*) => {$(
        fn $method<E>(self, value: $kind) -> Result<JsonDocument, E> {
            Ok(JsonDocument { value: value.into(), repeated_key: None })
        }
    )*};
}

impl<'de> Visitor<'de> for DocumentVisitor {
    type Value = JsonDocument;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

    fn visit_unit<E>(self) -> Result<JsonDocument, E> {
        Ok(JsonDocument { value: Value::Null, repeated_key: None })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<JsonDocument, A::Error> {
        let mut items = Vec::with_capacity(1);
        let mut repeated_key = None;
        while let Some(item) = source.next_element::<JsonDocument>()? {
            items.push(item.value);
            repeated_key = repeated_key.or(item.repeated_key);
        }
        items.shrink_to_fit();
        Ok(JsonDocument { value: items.into(), repeated_key })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<JsonDocument, A::Error> {
        let entries: Vec<(String, JsonDocument)> =
            std::iter::from_fn(|| source.next_entry().transpose()).collect::<Result<_, _>>()?;
        let mut object = Map::with_capacity(entries.len());
        let mut repeated_key = None;
        for (key, item) in entries {
            let duplicate = object.contains_key(&key).then(|| key.clone());
            repeated_key = repeated_key.or(duplicate).or(item.repeated_key);
            object.insert(key, item.value);
        }
        Ok(JsonDocument { value: object.into(), repeated_key })
    }
}
