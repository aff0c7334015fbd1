//! The part of GitHub's REST API that shows what provisioning did.

mod audit_log;
mod errors;
mod external_groups;
mod instance;
mod organizations;
mod paging;
mod shapes;
mod teams;
mod users;

use std::sync::Arc;

use axum::Router;
use axum::routing::{any, get};

use super::app::App;
use super::gate::{Gate, Scopes};
use super::layers::{self, Handlers};

const ANY: Gate = Gate::rest(Scopes::ANY);
const USERS: Gate = Gate::rest(Scopes::of("admin:enterprise, read:user, user"));
const AUDIT_LOG: Gate = Gate::rest(Scopes::of("admin:enterprise, read:audit_log"));
const ORGS: Gate = Gate::rest(Scopes {
    read: "admin:enterprise, admin:org, read:org, write:org",
    write: "admin:enterprise, admin:org",
});

#[rustfmt::skip]
pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let through = |gate, handlers: Handlers| layers::around_ghes(app, gate, handlers.merge(any(errors::not_emulated)));
    let routes = Router::new()
        .route("/meta", through(ANY, get(instance::meta)))
        .route("/rate_limit", through(ANY.unmetered(), get(instance::rate_limit)))
        .route("/user", through(ANY, get(users::viewer)))
        .route("/users", through(USERS.taking(&["since", "per_page"]), get(users::list)))
        .route("/users/{login}", through(USERS, get(users::get)))
        .route("/enterprises/{enterprise}/audit-log", through(AUDIT_LOG.taking(&["phrase", "include", "after", "before", "order", "page", "per_page"]), get(audit_log::list)))
        .route("/orgs/{org}", through(ORGS, get(organizations::get)))
        .route("/orgs/{org}/external-groups", through(ORGS.taking(&["display_name", "page", "per_page"]), get(external_groups::list)))
        .route("/orgs/{org}/external-group/{group}", through(ORGS.taking(&["page", "per_page"]), get(external_groups::get)))
        .route("/orgs/{org}/teams/{team}/external-groups", through(ORGS, get(external_groups::of_team).patch(external_groups::link).delete(external_groups::unlink)))
        .route("/orgs/{org}/teams/{team}/members", through(ORGS.taking(&["role", "page", "per_page"]), get(teams::members)))
        .route("/", through(ANY.unserved(), Handlers::new()))
        .route("/{*rest}", through(ANY.unserved(), Handlers::new()));
    Router::new().nest("/api/v3", routes).route("/api/v3/", through(ANY.unserved(), Handlers::new()))
}
