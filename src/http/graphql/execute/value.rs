//! What a resolver returns.

use std::rc::Rc;

use apollo_compiler::response::JsonValue;

use super::field::{QueryField, Result};
use crate::graphql::QueryError;

/// An instance of an object type in the schema.
pub trait Object {
    fn type_name(&self) -> &'static str;

    fn resolve(&self, field: &QueryField) -> Result<Value>;
}

#[derive(Clone)]
pub enum Value {
    Leaf(JsonValue),
    List(Vec<Value>),
    Object(Rc<dyn Object>),
}

impl Value {
    pub const NULL: Self = Self::Leaf(JsonValue::Null);

    pub fn leaf(value: impl Into<JsonValue>) -> Self {
        Self::Leaf(value.into())
    }

    /// Returns a leaf, or null for `None`.
    pub fn optional(value: Option<impl Into<JsonValue>>) -> Self {
        value.map_or(Self::NULL, Self::leaf)
    }

    pub fn object(object: impl Object + 'static) -> Self {
        Self::Object(Rc::new(object))
    }

    /// Returns an object whose fields take no arguments, and are all known already.
    pub fn record(type_name: &'static str, fields: Vec<(&'static str, Value)>) -> Self {
        Self::object(Record { type_name, fields })
    }

    /// Fails for a number that is no `Int`. The executor would too, but with an error that we could
    /// not count.
    pub(super) fn within_int_range(self) -> Result<Self> {
        match &self {
            Self::Leaf(leaf) if leaf.as_i64().is_some_and(|it| i32::try_from(it).is_err()) => {
                Err(QueryError::new(format!("The value {leaf} is too large for an Int.")).into())
            }
            _ => Ok(self),
        }
    }

    /// Returns the length of a list, and 1 for anything else.
    pub(super) fn count(&self) -> usize {
        if let Self::List(items) = self { items.len() } else { 1 }
    }

    /// Returns the size of its strings as JSON, without those inside objects.
    pub(super) fn text_bytes(&self) -> usize {
        match self {
            Self::Leaf(leaf @ JsonValue::String(_)) => leaf.to_string().len(),
            Self::List(items) => items.iter().map(Self::text_bytes).sum(),
            Self::Leaf(_) | Self::Object(_) => 0,
        }
    }
}

struct Record {
    type_name: &'static str,
    fields: Vec<(&'static str, Value)>,
}

impl Object for Record {
    fn type_name(&self) -> &'static str {
        self.type_name
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        let found = self.fields.iter().find(|(name, _)| *name == field.name());
        found.map(|(_, value)| value.clone()).ok_or_else(|| field.unresolved())
    }
}
