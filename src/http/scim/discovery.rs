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

pub async fn service_provider_config(call: RequestContext) -> ApiResult {
    serve(&call, |discovery| Some(discovery.service_provider_config()))
}

pub async fn resource_types(call: RequestContext) -> ApiResult {
    serve(&call, |discovery| discovery.resource_types(None))
}

pub async fn resource_type(Segments(Id { id }): Segments<Id>, call: RequestContext) -> ApiResult {
    serve(&call, |discovery| discovery.resource_types(Some(&id)))
}

pub async fn schemas(call: RequestContext) -> ApiResult {
    serve(&call, |discovery| discovery.schemas(None))
}

pub async fn schema(Segments(Id { id }): Segments<Id>, call: RequestContext) -> ApiResult {
    serve(&call, |discovery| discovery.schemas(Some(&id)))
}

pub async fn wrong_method(call: RequestContext) -> ApiResult {
    check_discovery_allowed(&call)?;
    Err(ApiError::wrong_method("GET, HEAD"))
}

fn serve(call: &RequestContext, document: impl Fn(&Discovery) -> Option<Value>) -> ApiResult {
    check_discovery_allowed(call)?;
    let SandboxSettings { levels, max_page_size, .. } = &call.sandbox.settings;
    let discovery = Discovery { root: &call.root_url(), levels, max_page_size: *max_page_size };
    let missing = || ApiError::not_found(format!("{} is not found.", excerpt(call.below_root())));
    Ok(Reply::scim(document(&discovery).ok_or_else(missing)?.to_string()))
}

/// Records the use of a discovery endpoint, and fails if that rule is denied.
fn check_discovery_allowed(call: &RequestContext) -> Result<(), Refusal> {
    call.findings.note(Rule::Discovery, "path", format_args!("is {}", quote(call.below_root())));
    call.findings.ensure_none_denied()
}
