//! Query parsing, and the checks that need no data.

mod limits;
mod not_emulated;
mod scopes;
mod selection;

use std::sync::LazyLock;

use apollo_compiler::executable::Operation;
use apollo_compiler::parser::Parser;
use apollo_compiler::request::{RequestError, coerce_variable_values};
use apollo_compiler::response::{JsonMap, JsonValue};
use apollo_compiler::validation::{DiagnosticList, Valid};
use apollo_compiler::{ExecutableDocument, Node, Schema, introspection};
use serde_json::{Map, Value};

use super::error::{QueryError, failure};
use crate::base::text::excerpt;
use crate::config::Token;
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use crate::rules::Rule;

pub use limits::{MAX_PAGE_SIZE, default_page_size, over_limit};
use selection::Selector;

/// `None` only if the file is invalid, which any test of a query would show.
static SCHEMA: LazyLock<Option<Valid<Schema>>> =
    LazyLock::new(|| Schema::parse_and_validate(include_str!("../schema.graphql"), "schema").ok());

pub struct QueryRequest {
    pub text: String,
    pub operation_name: Option<String>,
    pub variables: Map<String, Value>,
}

/// A query that is valid, within the limits, and allowed for its token.
pub struct CheckedQuery {
    pub schema: &'static Valid<Schema>,
    pub document: Valid<ExecutableDocument>,
    pub operation: Node<Operation>,
    pub variables: Valid<JsonMap>,
}

impl CheckedQuery {
    pub fn check(
        request: QueryRequest,
        token: &Token,
        context: &RequestContext,
    ) -> Result<Self, ApiError> {
        let schema = SCHEMA.as_ref().ok_or_else(ApiError::bug)?;
        limits::check_length(&request.text)?;
        let syntax = Parser::new()
            .recursion_limit(limits::MAX_NESTING)
            .parse_ast(request.text, "query")
            .map_err(|invalid| from_diagnostics(&invalid.errors))?;
        refuse(not_emulated::find(schema, &syntax, &context.findings))?;
        let document = (syntax.to_executable_validate(schema))
            .map_err(|invalid| from_diagnostics(&invalid.errors))?;

        let explain =
            |error: RequestError| QueryError::from(error.to_graphql_error(&document.sources));
        let operation =
            document.operations.get(request.operation_name.as_deref()).map_err(explain)?.clone();
        let mut given = JsonMap::new();
        for (name, value) in request.variables {
            if operation.variables.iter().any(|declared| declared.name == name.as_str()) {
                given.insert(name, JsonValue::from(value));
            } else {
                let advice = "Declare the variable in the query, or leave it out.";
                let location = format_args!("variables.{}", excerpt(&name));
                context.findings.advise(
                    Rule::UnknownParameter,
                    location,
                    "is not declared",
                    advice,
                );
            }
        }
        let variables = coerce_variable_values(schema, &operation, &given).map_err(explain)?;

        let selector = Selector { document: &document, variables: &variables };
        let fields = limits::check_fields(selector, &operation)?;
        introspection::check_max_depth(&document, &operation).map_err(explain)?;
        refuse(scopes::check(&fields, token, &context.origin, &document.sources))?;
        Ok(Self { schema, document, operation, variables })
    }

    pub fn selector(&self) -> Selector<'_> {
        Selector { document: &self.document, variables: &self.variables }
    }
}

fn from_diagnostics(diagnostics: &DiagnosticList) -> ApiError {
    failure(None, diagnostics.iter().map(|diagnostic| diagnostic.to_json().into()))
}

fn refuse(errors: Vec<QueryError>) -> Result<(), ApiError> {
    if errors.is_empty() { Ok(()) } else { Err(failure(None, errors)) }
}
