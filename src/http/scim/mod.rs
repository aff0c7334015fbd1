//! The SCIM endpoints. The router mounts them below each SCIM root.

mod discovery;
mod extract;
mod groups;
mod users;

use std::sync::Arc;

use axum::Router;
use axum::routing::any;

use crate::base::text::excerpt;
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::http::middleware::{self, Handlers};
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::{RoutePolicy, ScimEndpoint};
use crate::scim::ResourceType;
use extract::ScimRequest;

const USERS: RoutePolicy = RoutePolicy::scim(ScimEndpoint::Resources(ResourceType::User));
const GROUPS: RoutePolicy = RoutePolicy::scim(ScimEndpoint::Resources(ResourceType::Group));
const DISCOVERY: RoutePolicy = RoutePolicy::scim(ScimEndpoint::Other);
const UNKNOWN: RoutePolicy = DISCOVERY.unserved();
const LIST: &[&str] = &["filter", "startIndex", "count"];

#[rustfmt::skip]
pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let through = |policy, handlers| middleware::around_ghes(app, policy, handlers);
    let list = || only("GET, POST, HEAD");
    let item = || only("GET, PUT, PATCH, DELETE, HEAD");
    let document = || any(discovery::wrong_method);
    Router::new()
        .route("/Users", through(USERS.taking(LIST), list().get(users::list).post(users::create)))
        .route("/Users/{id}", through(USERS, item().get(users::get).put(users::replace).patch(users::patch).delete(users::delete)))
        .route("/Groups", through(GROUPS.taking(LIST), list().get(groups::list).post(groups::create)))
        .route("/Groups/{id}", through(GROUPS, item().get(groups::get).put(groups::replace).patch(groups::patch).delete(groups::delete)))
        .route("/ServiceProviderConfig", through(DISCOVERY, document().get(discovery::service_provider_config)))
        .route("/ResourceTypes", through(DISCOVERY, document().get(discovery::resource_types)))
        .route("/ResourceTypes/{id}", through(DISCOVERY, document().get(discovery::resource_type)))
        .route("/Schemas", through(DISCOVERY, document().get(discovery::schemas)))
        .route("/Schemas/{id}", through(DISCOVERY, document().get(discovery::schema)))
        // GHES does not have RFC 7644's search by POST.
        .route("/Users/.search", through(UNKNOWN, any(not_found)))
        .route("/Groups/.search", through(UNKNOWN, any(not_found)))
        .route("/", through(UNKNOWN, any(not_found)))
        .route("/{*rest}", through(UNKNOWN, any(not_found)))
}

async fn not_found(request: RequestContext) -> ApiError {
    let path = excerpt(request.below_root());
    ApiError::not_found(format!(
        "{path} is not found, so the URL is wrong. The endpoints are /Users and /Groups, in that letter case."
    ))
}

/// Returns the handlers that a route starts from, which answer 405 to every method that is not
/// added later.
fn only(allowed: &'static str) -> Handlers {
    any(async move |_: ScimRequest| ApiError::wrong_method(allowed))
}
