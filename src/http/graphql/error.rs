//! Query errors, in GitHub's shape.

use apollo_compiler::parser::{LineColumn, SourceMap, SourceSpan};
use apollo_compiler::response::GraphQLError;
use serde::Serialize;
use serde_json::{Value, json};

use crate::base::text::{counted, one_line};
use crate::http::error::ApiError;

/// A reply lists at most this many errors, since a query can make one for each of its nodes.
const MAX_ERRORS: usize = 1000;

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
        Self { path, locations, ..Self::new(message) }
    }
}

impl From<QueryError> for ApiError {
    fn from(error: QueryError) -> Self {
        failure(None, [error])
    }
}

/// Returns the reply to a query that has errors. It has no `data` if the query was not run.
pub fn failure(data: Option<Value>, errors: impl IntoIterator<Item = QueryError>) -> ApiError {
    let errors: Vec<QueryError> = errors.into_iter().take(MAX_ERRORS).collect();
    let first = errors.first().map(|error| one_line(&error.message)).unwrap_or_default();
    let summary = format!("The query has {}: {first}", counted(errors.len() as u64, "error"));
    let body = match data {
        Some(data) => json!({"data": data, "errors": errors}),
        None => json!({"errors": errors}),
    };
    ApiError::graphql(body, summary)
}
