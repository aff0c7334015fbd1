//! Taking apart JSON that is known to be valid, in memory that does not grow with its size.

use std::collections::HashMap;
use std::fmt;

use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// Returns the items of an array, or `None` if it has more than `limit`.
pub fn items_of(array: &str, limit: usize) -> Option<Vec<&RawValue>> {
    serde_json::Deserializer::from_str(array).deserialize_seq(Items { limit }).ok()
}

/// Returns the values that an object has for `keys`, or `None` if it is not an object.
pub fn values_of<'a>(object: &'a str, keys: &[&str]) -> Option<HashMap<String, &'a RawValue>> {
    serde_json::Deserializer::from_str(object).deserialize_map(Values { keys }).ok()
}

struct Items {
    limit: usize,
}

impl<'a> Visitor<'a> for Items {
    type Value = Vec<&'a RawValue>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = array.next_element()? {
            if items.len() == self.limit {
                return Err(A::Error::custom("too many items"));
            }
            items.push(item);
        }
        Ok(items)
    }
}

struct Values<'k> {
    keys: &'k [&'k str],
}

impl<'a> Visitor<'a> for Values<'_> {
    type Value = HashMap<String, &'a RawValue>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut values = HashMap::new();
        while let Some((key, value)) = object.next_entry::<String, _>()? {
            if self.keys.contains(&key.as_str()) {
                values.insert(key, value);
            }
        }
        Ok(values)
    }
}
