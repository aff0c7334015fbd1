//! Input that cannot be read.

use serde_json::Value;

use super::json_path::JsonPath;

/// Each holds a whole sentence that names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// It does not parse.
    #[error("{0}")]
    Syntax(String),
    /// It parses, but a part has the wrong type.
    #[error("{0}")]
    Shape(String),
    /// It has the right type, but not a value that can be used.
    #[error("{0}")]
    Value(String),
}

impl Malformed {
    /// Names the type that was sent but never the value, which could be a password.
    pub fn wrong_type(value: &Value, place: JsonPath, expected: &str) -> Self {
        let found = match value {
            Value::Null => "null",
            Value::Bool(_) => "a boolean",
            Value::Number(_) => "a number",
            Value::String(_) => "a string",
            Value::Array(_) => "an array",
            Value::Object(_) => "an object",
        };
        Self::Shape(format!("{place} must be {expected}, not {found}."))
    }
}
