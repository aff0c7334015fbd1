//! A read-only part of GitHub's GraphQL API. `query/` checks a query before any data is read,
//! `execute/` runs it, and `objects/` resolves the fields of `schema.graphql`.

mod error;
mod execute;
mod objects;
mod query;

use std::sync::Arc;

use axum::routing::{any, get};
use axum::{Extension, Router};
use serde_json::{Map, Value};

use crate::base::text::excerpt;
use crate::base::{Malformed, blocking, json};
use crate::config::GRAPHQL_PATH;
use crate::http::app::App;
use crate::http::error::{ApiError, ApiResult};
use crate::http::middleware;
use crate::http::reply::Reply;
use crate::http::request::auth::Caller;
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::RoutePolicy;
use crate::rules::Rule;
use error::QueryError;
use query::{CheckedQuery, QueryRequest};

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let through = |handlers| middleware::around_ghes(app, RoutePolicy::GRAPHQL, handlers);
    let wrong_method = async || ApiError::wrong_method("GET, HEAD, POST");
    let trailing_slash =
        async || ApiError::missing("GHES serves /api/graphql without a slash at the end");
    Router::new()
        .route(GRAPHQL_PATH, through(get(schema).post(post).fallback(wrong_method)))
        .route(&format!("{GRAPHQL_PATH}/"), through(any(trailing_slash)))
}

async fn schema(request: RequestContext, Extension(caller): Extension<Caller>) -> ApiResult {
    let text = include_str!("introspection.graphql").into();
    answer(request, &caller, QueryRequest { text, operation_name: None, variables: Map::new() })
        .await
}

async fn post(context: RequestContext, Extension(caller): Extension<Caller>) -> ApiResult {
    let request = read_request(&context)?;
    answer(context, &caller, request).await
}

async fn answer(context: RequestContext, caller: &Caller, request: QueryRequest) -> ApiResult {
    let checked = blocking::run(|| CheckedQuery::check(request, &caller.token, &context));
    context.findings.ensure_none_denied()?;
    let query = checked?;
    let reader = context.directory().reader().await?;
    // The executor's futures cannot move between threads, so it runs synchronously on one.
    let run = move || execute::run(&query, reader, &context, objects::Root);
    let body = tokio::task::spawn_blocking(run).await.map_err(|_| ApiError::bug())??;
    Ok(Reply::plain(&body))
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
