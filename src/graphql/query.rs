//! Parsing and checking a query. Each check bounds the work of the next.

use apollo_compiler::executable::Operation;
use apollo_compiler::parser::Parser;
use apollo_compiler::request::RequestError;
use apollo_compiler::response::JsonMap;
use apollo_compiler::validation::{DiagnosticList, Valid};
use apollo_compiler::{ExecutableDocument, Node, Schema, ast, introspection};
use serde_json::{Map, Value};

use super::error::{MAX_ERRORS, QueryError};
use super::schema::Schemas;
use super::selection::{SelectedField, Selector};
use super::{expansion, limits, not_emulated, other_platform, variables};
use crate::base::secrets::{REDACTED, mentions_secret};
use crate::base::text::excerpt;
use crate::rules::Findings;

pub struct QueryRequest {
    pub text: String,
    pub operation_name: Option<String>,
    pub variables: Map<String, Value>,
}

/// A query that is valid, and within the limits.
pub struct CheckedQuery {
    pub schema: &'static Valid<Schema>,
    pub document: Valid<ExecutableDocument>,
    pub operation: Node<Operation>,
    pub variables: Valid<JsonMap>,
    /// The most nodes that it could return, as GitHub counts them.
    pub node_count: u64,
}

impl CheckedQuery {
    /// `authorize` gets each field of the operation, and returns an error for each that is refused.
    pub fn check(
        request: QueryRequest,
        schemas: Schemas,
        findings: &Findings,
        authorize: impl FnOnce(&[SelectedField], &ExecutableDocument) -> Vec<QueryError>,
    ) -> Result<Self, Vec<QueryError>> {
        let schema = schemas.own;
        let syntax = parse(&request.text)?;
        refuse(not_emulated::find(schemas, &syntax, findings))?;
        expansion::check(&syntax, &request.variables)?;
        let document = (syntax.to_executable_validate(schema))
            .map_err(|invalid| from_diagnostics(&invalid.errors, has_secret_default(&syntax)))?;

        let explain =
            |error: RequestError| QueryError::from(error.to_graphql_error(&document.sources));
        let operation =
            document.operations.get(request.operation_name.as_deref()).map_err(explain)?.clone();
        let given = variables::declared(&operation, request.variables, findings);
        let variables = variables::coerce(schema, &operation, &given, &document.sources)?;

        let selector = Selector { schema, document: &document, variables: &variables };
        let (fields, node_count) = limits::check_fields(selector, &operation)?;
        variables::check_required(&fields, &variables, &document.sources)?;
        introspection::check_max_depth(&document, &operation).map_err(explain)?;
        other_platform::check(schemas, selector, &fields, findings);
        refuse(authorize(&fields, &document))?;
        Ok(Self { schema, document, operation, variables, node_count })
    }

    pub fn selector(&self) -> Selector<'_> {
        Selector { schema: self.schema, document: &self.document, variables: &self.variables }
    }

    /// Returns an argument's text for an error to quote. It is redacted if the journal would hide
    /// it: its variable has a secret name, or it is a form or JSON with a secret.
    pub fn quotable(&self, text: &str) -> String {
        let mut holders = self.variables.iter().filter(|(_, value)| value.as_str() == Some(text));
        let has_secret_name = holders.any(|(name, _)| mentions_secret(name.as_str()));
        let holds_secret = text.contains(['{', '=']) && mentions_secret(text);
        if has_secret_name || holds_secret { REDACTED.into() } else { excerpt(text) }
    }
}

fn parse(text: &str) -> Result<ast::Document, Vec<QueryError>> {
    limits::check_length(text)?;
    (Parser::new().recursion_limit(limits::MAX_NESTING).parse_ast(text, "query"))
        .map_err(|invalid| from_diagnostics(&invalid.errors, mentions_secret(text)))
}

fn has_secret_default(syntax: &ast::Document) -> bool {
    let operations = syntax.definitions.iter().filter_map(|it| it.as_operation_definition());
    let mut variables = operations.flat_map(|operation| &operation.variables);
    variables.any(|it| it.default_value.is_some() && mentions_secret(&it.name))
}

/// The library's messages quote the query, so they are left out if it may hold a secret.
fn from_diagnostics(diagnostics: &DiagnosticList, may_hold_secret: bool) -> Vec<QueryError> {
    let errors = diagnostics.iter().take(MAX_ERRORS).map(|it| QueryError::from(it.to_json()));
    let hidden =
        "The query is invalid here. The cause is not quoted, because the query may hold a secret.";
    errors
        .map(|it| if may_hold_secret { QueryError { message: hidden.into(), ..it } } else { it })
        .collect()
}

fn refuse(errors: Vec<QueryError>) -> Result<(), Vec<QueryError>> {
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
