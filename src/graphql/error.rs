//! Query errors, in GitHub's shape.

use apollo_compiler::parser::{LineColumn, SourceMap, SourceSpan};
use apollo_compiler::response::GraphQLError;
use serde::Serialize;
use serde_json::{Value, json};

use crate::base::text::shorten;

/// A reply lists at most this many errors, since a query can make one for each of its nodes.
pub const MAX_ERRORS: usize = 1000;
/// The library's messages quote names from the query, however long those are.
const MAX_MESSAGE_CHARS: usize = 500;

/// One entry in a reply's `errors`.
#[derive(Default, Serialize)]
pub struct QueryError {
    /// GitHub's name for the error, such as `NOT_FOUND`.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extensions: Option<Box<Value>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub locations: Vec<LineColumn>,
    pub message: String,
}

impl QueryError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub fn of_kind(kind: &'static str, message: impl Into<String>) -> Self {
        Self { kind: Some(kind), ..Self::new(message) }
    }

    pub fn at(self, span: Option<SourceSpan>, sources: &SourceMap) -> Self {
        Self { locations: Vec::from_iter(span.and_then(|span| span.line_column(sources))), ..self }
    }
}

impl From<GraphQLError> for QueryError {
    fn from(GraphQLError { message, locations, path, .. }: GraphQLError) -> Self {
        let path = path.iter().map(|segment| json!(segment)).collect();
        Self { path, locations, ..Self::new(shorten(&message, MAX_MESSAGE_CHARS)) }
    }
}

impl From<QueryError> for Vec<QueryError> {
    fn from(error: QueryError) -> Self {
        vec![error]
    }
}
