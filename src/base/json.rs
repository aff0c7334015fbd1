//! JSON parsing, with limits on depth and size, and deserialization with readable errors.

use serde::de::{Deserialize, DeserializeOwned, Deserializer};
use serde_json::Value;

use super::encoding;
use super::json_document::JsonDocument;
use super::json_path::JsonPath;
use super::malformed::Malformed;
use super::text::one_line;

const MAX_DEPTH: usize = 64;
/// The most values in one document. A two-byte value takes far more memory once it is parsed, so a
/// limit on the size of the text is not enough.
const MAX_VALUES: usize = 1_000_000;
/// The largest integer that every JSON parser represents exactly.
pub const MAX_SAFE_INTEGER: i64 = (1 << 53) - 1;
/// The length at which serde's error messages are cut. They quote the invalid value in full.
const MAX_MESSAGE_CHARS: usize = 400;

/// Decodes and parses a request body, which must not be empty.
pub fn parse_body(bytes: &[u8]) -> Result<JsonDocument, Malformed> {
    let text =
        encoding::decode(bytes).map_err(|cause| Malformed::Syntax(format!("The body {cause}.")))?;
    if text.trim().is_empty() {
        return Err(Malformed::Syntax("The body is empty; send a JSON object.".into()));
    }
    read(&text)
}

pub fn parse(text: &str) -> Result<Value, Malformed> {
    read(text).map(|document| document.value)
}

fn read(text: &str) -> Result<JsonDocument, Malformed> {
    check_size(text)?;
    let document: JsonDocument = serde_json::from_str(text)
        .map_err(|error| Malformed::Syntax(format!("Problems parsing JSON: {error}.")))?;
    // This escape is the only way to write NUL in JSON.
    if text.contains("\\u0000") {
        reject_nul(&document.value, JsonPath::Body)?;
    }
    Ok(document)
}

/// Checks the nesting depth and the number of values before any memory is allocated for them.
fn check_size(text: &str) -> Result<(), Malformed> {
    let mut depth = 0_usize;
    let mut values = 0_usize;
    let mut in_string = false;
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match (in_string, byte) {
            (true, b'\\') => drop(bytes.next()),
            (_, b'"') => in_string = !in_string,
            (false, b'[' | b'{') => {
                depth += 1;
                values += 1;
            }
            (false, b']' | b'}') => depth = depth.saturating_sub(1),
            (false, b',') => values += 1,
            _ => continue,
        }
        if depth > MAX_DEPTH {
            let cause = format!("The JSON is nested more than {MAX_DEPTH} levels deep.");
            return Err(Malformed::Syntax(cause));
        }
        if values > MAX_VALUES {
            let cause = format!("The JSON has more than {MAX_VALUES} values.");
            return Err(Malformed::Syntax(cause));
        }
    }
    Ok(())
}

fn reject_nul(value: &Value, location: JsonPath) -> Result<(), Malformed> {
    let refuse = |text: &str, location: JsonPath| {
        if text.contains('\0') {
            return Err(Malformed::Value(format!("{location} contains a NUL character.")));
        }
        Ok(())
    };
    match value {
        Value::String(text) => refuse(text, location),
        Value::Array(items) => {
            items.iter().enumerate().try_for_each(|(i, item)| reject_nul(item, location.index(i)))
        }
        Value::Object(entries) => entries.iter().try_for_each(|(key, item)| {
            refuse(key, location.key(key))?;
            reject_nul(item, location.key(key))
        }),
        _ => Ok(()),
    }
}

/// Deserializes a parsed JSON object into `T`. An error names the invalid key.
pub fn typed<T: DeserializeOwned>(value: &Value) -> Result<T, Malformed> {
    // serde would accept an array too, and read its items as the fields in order.
    if !value.is_object() {
        return Err(Malformed::wrong_type(value, JsonPath::Body, "an object"));
    }
    typed_from(value)
}

/// Deserializes a JSON object straight from `text`, for input that is too large to hold as a
/// [`Value`] first.
pub fn typed_object<'de, T: Deserialize<'de>>(text: &'de str) -> Result<T, Malformed> {
    if !text.trim_start().starts_with('{') {
        return Err(Malformed::Shape("Expected a JSON object.".into()));
    }
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let object = typed_from(&mut deserializer)?;
    deserializer
        .end()
        .map_err(|error| Malformed::Value(format!("Problems parsing JSON: {error}.")))?;
    Ok(object)
}

fn typed_from<'de, T: Deserialize<'de>>(source: impl Deserializer<'de>) -> Result<T, Malformed> {
    serde_path_to_error::deserialize(source).map_err(|error| {
        let cause =
            one_line(&error.to_string().chars().take(MAX_MESSAGE_CHARS).collect::<String>());
        Malformed::Value(format!("{cause}."))
    })
}

/// Converts floats such as `5.0` among an object's top-level values into integers. JSON Schema
/// counts them as integers, but serde does not.
pub fn with_whole_numbers(mut object: Value) -> Value {
    for value in object.as_object_mut().into_iter().flat_map(|entries| entries.values_mut()) {
        let is_whole =
            |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
        if let Some(number) = value.as_f64().filter(|number| value.is_f64() && is_whole(number)) {
            *value = (number as u64).into();
        }
    }
    object
}

/// Merges the keys of `changes` into `object`. Where both have a key, `changes` wins.
pub fn merged(mut object: Value, changes: Value) -> Value {
    if let (Some(object), Value::Object(changes)) = (object.as_object_mut(), changes) {
        object.extend(changes);
    }
    object
}
