//! The reply to a query that has errors.

use serde_json::{Value, json};

use crate::base::text::{counted, one_line};
use crate::graphql::{MAX_ERRORS, QueryError};
use crate::http::error::ApiError;

impl From<QueryError> for ApiError {
    fn from(error: QueryError) -> Self {
        failure(None, [error])
    }
}

/// The reply has no `data` if the query was not run.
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
