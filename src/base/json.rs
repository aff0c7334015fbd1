//! Parsing JSON within the limits.

use serde::de::{Deserialize, DeserializeOwned, Deserializer};
use serde_json::Value;

use super::document::Document;
use super::encoding;
use super::json_path::JsonPath;
use super::malformed::Malformed;
use super::text::one_line;

const MAX_DEPTH: usize = 64;
/// A parsed value costs far more memory than its two bytes of text, so size alone is no bound.
const MAX_VALUES: usize = 1_000_000;
/// The largest whole number that every JSON reader holds exactly.
pub const LARGEST: i64 = (1 << 53) - 1;
/// serde repeats the value at fault, however long.
const MESSAGE_CHARS: usize = 400;

pub fn parse_body(bytes: &[u8]) -> Result<Document, Malformed> {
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

fn read(text: &str) -> Result<Document, Malformed> {
    check_size(text)?;
    let document: Document = serde_json::from_str(text)
        .map_err(|error| Malformed::Syntax(format!("Problems parsing JSON: {error}.")))?;
    // JSON has no other way to write NUL.
    if text.contains("\\u0000") {
        refuse_nul(&document.value, JsonPath::Body)?;
    }
    Ok(document)
}

/// Measures depth and the number of values before anything is allocated for them.
fn check_size(text: &str) -> Result<(), Malformed> {
    let (mut depth, mut values) = (0_usize, 0_usize);
    let mut in_string = false;
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match (in_string, byte) {
            (true, b'\\') => drop(bytes.next()),
            (_, b'"') => in_string = !in_string,
            (false, b'[' | b'{') => (depth, values) = (depth + 1, values + 1),
            (false, b']' | b'}') => depth = depth.saturating_sub(1),
            (false, b',') => values += 1,
            _ => continue,
        }
        if depth > MAX_DEPTH {
            let cause = format!("The JSON is nested more than {MAX_DEPTH} deep.");
            return Err(Malformed::Syntax(cause));
        }
        if values > MAX_VALUES {
            let cause = format!("The JSON holds more than {MAX_VALUES} values.");
            return Err(Malformed::Syntax(cause));
        }
    }
    Ok(())
}

fn refuse_nul(value: &Value, place: JsonPath) -> Result<(), Malformed> {
    let refuse = |text: &str, place: JsonPath| match text.contains('\0') {
        true => Err(Malformed::Value(format!("{place} contains a NUL character."))),
        false => Ok(()),
    };
    match value {
        Value::String(text) => refuse(text, place),
        Value::Array(items) => {
            items.iter().enumerate().try_for_each(|(i, item)| refuse_nul(item, place.index(i)))
        }
        Value::Object(entries) => entries.iter().try_for_each(|(key, item)| {
            refuse(key, place.key(key))?;
            refuse_nul(item, place.key(key))
        }),
        _ => Ok(()),
    }
}

/// Reads a parsed value into a type. An error names the key at fault.
pub fn typed<T: DeserializeOwned>(value: &Value) -> Result<T, Malformed> {
    // serde would take the items of an array as the fields, in order.
    if !value.is_object() {
        return Err(Malformed::wrong_type(value, JsonPath::Body, "an object"));
    }
    typed_from(value)
}

/// For a text that is too large to be held as values first.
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
        let cause = one_line(&error.to_string().chars().take(MESSAGE_CHARS).collect::<String>());
        Malformed::Value(format!("{cause}."))
    })
}

/// To JSON Schema `5.0` is an integer, but not to serde. This mends the values of one object.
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

/// Two objects as one. Where both have a key, the second wins.
pub fn merged(mut object: Value, changes: Value) -> Value {
    if let (Some(object), Value::Object(changes)) = (object.as_object_mut(), changes) {
        object.extend(changes);
    }
    object
}
