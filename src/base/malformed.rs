//! The error for input that cannot be parsed or has the wrong form.

use serde_json::Value;

use super::json_path::JsonPath;

/// An error in the input. Each variant holds a full sentence that names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// The input does not parse.
    #[error("{0}")]
    Syntax(String),
    /// The input parses, but a part of it has the wrong type.
    #[error("{0}")]
    Shape(String),
    /// A part has the right type, but an invalid value.
    #[error("{0}")]
    Value(String),
}

impl Malformed {
    /// Builds the error for a value of the wrong type. It names the type that was sent but never
    /// the value, which could be a password.
    pub fn wrong_type(value: &Value, location: JsonPath, expected: &str) -> Self {
        let found = match value {
            Value::Null => "null",
            Value::Bool(_) => "a boolean",
            Value::Number(_) => "a number",
            Value::String(_) => "a string",
            Value::Array(_) => "an array",
            Value::Object(_) => "an object",
        };
        Self::Shape(format!("{location} must be {expected}, not {found}."))
    }
}
