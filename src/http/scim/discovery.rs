//! The discovery endpoints, from which a generic client learns what a server supports.

use serde_json::Value;

use super::extract::Id;
use crate::base::text::{excerpt, quote};
use crate::config::SandboxSettings;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::rules::{Refusal, Rule};
use crate::scim::discovery::Discovery;

pub async fn service_provider_config(request: RequestContext) -> ApiResult {
    serve(&request, |discovery| Some(discovery.service_provider_config()))
}

pub async fn resource_types(request: RequestContext) -> ApiResult {
    serve(&request, |discovery| discovery.resource_types(None))
}

pub async fn resource_type(
    Segments(Id { id }): Segments<Id>,
    request: RequestContext,
) -> ApiResult {
    serve(&request, |discovery| discovery.resource_types(Some(&id)))
}

pub async fn schemas(request: RequestContext) -> ApiResult {
    serve(&request, |discovery| discovery.schemas(None))
}

pub async fn schema(Segments(Id { id }): Segments<Id>, request: RequestContext) -> ApiResult {
    serve(&request, |discovery| discovery.schemas(Some(&id)))
}

pub async fn wrong_method(request: RequestContext) -> ApiResult {
    check_discovery_allowed(&request)?;
    Err(ApiError::wrong_method("GET, HEAD"))
}

fn serve(request: &RequestContext, document: impl Fn(&Discovery) -> Option<Value>) -> ApiResult {
    check_discovery_allowed(request)?;
    let SandboxSettings { levels, max_page_size, .. } = &request.sandbox.settings;
    let discovery = Discovery { root: &request.root_url(), levels, max_page_size: *max_page_size };
    let missing =
        || ApiError::not_found(format!("{} is not found.", excerpt(request.below_root())));
    Ok(Reply::scim(document(&discovery).ok_or_else(missing)?.to_string()))
}

/// Records the use of a discovery endpoint, and fails if that rule is denied.
fn check_discovery_allowed(request: &RequestContext) -> Result<(), Refusal> {
    request.findings.record(
        Rule::Discovery,
        "path",
        format_args!("is {}", quote(request.below_root())),
    );
    request.findings.ensure_none_denied()
}
