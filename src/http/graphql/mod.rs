//! A read-only part of GitHub's GraphQL API. Once [`crate::graphql`] has checked a query,
//! `execute/` runs it, and `objects/` resolves its fields.

mod error;
mod execute;
mod objects;
mod scopes;

use std::sync::Arc;

use axum::middleware::from_fn;
use axum::routing::{any, get};
use axum::{Extension, Router};
use serde_json::{Map, Value};
use tokio::sync::oneshot;

use crate::base::text::excerpt;
use crate::base::{Malformed, json};
use crate::config::GRAPHQL_PATH;
use crate::graphql::{CheckedQuery, QueryError, QueryRequest, Schemas};
use crate::http::app::App;
use crate::http::error::{ApiError, ApiResult};
use crate::http::middleware;
use crate::http::reply::Reply;
use crate::http::request::auth::Caller;
use crate::http::request::context::RequestContext;
use crate::http::request::departure::stop_when_client_leaves;
use crate::http::request::route_policy::RoutePolicy;
use crate::rules::Rule;
use error::failure;

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let through = |handlers| middleware::around_ghes(app, RoutePolicy::GRAPHQL, handlers);
    let wrong_method = async || ApiError::wrong_method("GET, HEAD, POST");
    let trailing_slash =
        async || ApiError::missing("GHES serves /api/graphql without a slash at the end");
    let queries = get(schema).post(post).layer(from_fn(stop_when_client_leaves));
    Router::new()
        .route(GRAPHQL_PATH, through(queries.fallback(wrong_method)))
        .route(&format!("{GRAPHQL_PATH}/"), through(any(trailing_slash)))
}

async fn schema(context: RequestContext, Extension(caller): Extension<Caller>) -> ApiResult {
    let introspection = |_: &RequestContext| {
        let text = include_str!("introspection.graphql").into();
        Ok(QueryRequest { text, operation_name: None, variables: Map::new() })
    };
    answer(context, caller, introspection).await
}

async fn post(context: RequestContext, Extension(caller): Extension<Caller>) -> ApiResult {
    answer(context, caller, read_request).await
}

/// Waits for its turn before it parses the body, which takes many times the memory once it is parsed.
async fn answer(
    context: RequestContext,
    caller: Caller,
    read: fn(&RequestContext) -> Result<QueryRequest, ApiError>,
) -> ApiResult {
    let reader = context.directory().reader().await?;
    let (sender, receiver) = oneshot::channel();
    // The executor's futures cannot move between threads, so it runs synchronously on one.
    tokio::task::spawn_blocking(move || {
        let is_abandoned = || sender.is_closed();
        let body = read(&context)
            .and_then(|request| check(request, &caller, &context))
            .and_then(|query| execute::run(&query, reader, &context, objects::Root, &is_abandoned));
        let _ = sender.send(body.map(|body| Reply::plain(&body)));
    });
    receiver.await.map_err(|_| ApiError::bug())?
}

fn check(
    request: QueryRequest,
    caller: &Caller,
    context: &RequestContext,
) -> Result<CheckedQuery, ApiError> {
    let schemas = Schemas::of(context.platform()).ok_or_else(ApiError::bug)?;
    let checked = CheckedQuery::check(request, schemas, &context.findings, |fields, document| {
        scopes::check(fields, &caller.token, &context.origin, &document.sources)
    });
    context.findings.ensure_none_denied()?;
    checked.map_err(|errors| failure(None, errors))
}

fn read_request(request: &RequestContext) -> Result<QueryRequest, ApiError> {
    let Value::Object(mut body) = request.json()? else {
        return Err(Malformed::Syntax("The body must be a JSON object with a query.".into()).into());
    };
    let Some(Value::String(text)) = body.shift_remove("query") else {
        return Err(
            QueryError::new("The body needs the key query, whose value is a string.").into()
        );
    };
    let operation_name = match body.shift_remove("operationName").unwrap_or_default() {
        Value::Null => None,
        Value::String(name) => Some(name),
        _ => return Err(QueryError::new("operationName must be a string.").into()),
    };
    let variables = match body.shift_remove("variables").unwrap_or_default() {
        // Some clients send the object as JSON in a string.
        Value::String(text) => json::parse(&text).ok(),
        other => Some(other),
    };
    let variables = match variables {
        Some(Value::Null) => Map::new(),
        Some(Value::Object(variables)) => variables,
        _ => return Err(QueryError::new("variables must be a JSON object.").into()),
    };
    for key in body.keys() {
        request.findings.record(
            Rule::UnknownAttribute,
            excerpt(key),
            "is not a key of a GraphQL request",
        );
    }
    Ok(QueryRequest { text, operation_name, variables })
}
