//! Parsing a JSON body within the limits.

use serde::de::{Deserialize, DeserializeOwned, Deserializer};
use serde_json::Value;

use super::read::{self, Place};
use super::{Error, ErrorKind, encoding, limits};

/// serde repeats the value at fault, however long.
const MESSAGE_CHARS: usize = 400;

pub fn parse_body(bytes: &[u8]) -> Result<Value, Error> {
    let text = encoding::decode(bytes)
        .map_err(|cause| ErrorKind::InvalidSyntax.because(format!("The body {cause}.")))?;
    if text.trim().is_empty() {
        return Err(ErrorKind::InvalidSyntax.because("The body is empty; send a JSON object."));
    }
    parse(&text)
}

pub fn parse(text: &str) -> Result<Value, Error> {
    check_size(text)?;
    let value = serde_json::from_str(text).map_err(|error| {
        ErrorKind::InvalidSyntax.because(format!("Problems parsing JSON: {error}."))
    })?;
    // JSON has no other way to write NUL.
    if text.contains("\\u0000") {
        refuse_nul(&value, Place::Body)?;
    }
    Ok(value)
}

/// Measures depth and the number of values before anything is allocated for them.
fn check_size(text: &str) -> Result<(), Error> {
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
        if depth > limits::JSON_DEPTH {
            let cause = format!("The JSON is nested more than {} deep.", limits::JSON_DEPTH);
            return Err(ErrorKind::InvalidSyntax.because(cause));
        }
        if values > limits::JSON_VALUES {
            let cause = format!("The JSON holds more than {} values.", limits::JSON_VALUES);
            return Err(ErrorKind::InvalidSyntax.because(cause));
        }
    }
    Ok(())
}

fn refuse_nul(value: &Value, place: Place) -> Result<(), Error> {
    let refuse = |text: &str, place: Place| match text.contains('\0') {
        true => Err(ErrorKind::InvalidValue.because(format!("{place} contains a NUL character."))),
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
pub fn typed<T: DeserializeOwned>(value: &Value) -> Result<T, Error> {
    // serde would take the items of an array as the fields, in order.
    read::object(value, Place::Body)?;
    typed_from(value)
}

pub fn typed_from<'de, T: Deserialize<'de>>(source: impl Deserializer<'de>) -> Result<T, Error> {
    serde_path_to_error::deserialize(source).map_err(|error| {
        let cause: String =
            error.to_string().chars().take(MESSAGE_CHARS).filter(|c| !c.is_control()).collect();
        ErrorKind::InvalidValue.because(format!("{cause}."))
    })
}

/// Two objects as one. Where both have a key, the second wins.
pub fn merged(mut object: Value, changes: Value) -> Value {
    if let (Some(object), Value::Object(changes)) = (object.as_object_mut(), changes) {
        object.extend(changes);
    }
    object
}
