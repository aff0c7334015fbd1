//! The part of GitHub's REST API that shows the results of provisioning, and that manages local
//! accounts, organizations and teams.

mod audit_log;
mod external_groups;
mod fields;
mod instance;
mod organization_members;
mod organizations;
mod paging;
mod path_params;
pub(super) mod shapes;
mod site_admin;
mod team_members;
mod teams;
mod users;

use std::sync::Arc;

use axum::Router;
use axum::routing::{any, get, patch, post, put};

use crate::config::REST_ROOT;
use crate::http::app::App;
use crate::http::middleware::{self, Handlers};
use crate::http::request::route_policy::{RoutePolicy, Scopes, Tokens};

const READ_ORG: &str = "admin:enterprise, admin:org, read:org, write:org";
const PUBLIC: RoutePolicy = RoutePolicy::rest(Scopes::ANY);
const OWN_ORGS: RoutePolicy =
    RoutePolicy::rest(Scopes::of("admin:enterprise, admin:org, read:org, user, write:org"))
        .only_for(Tokens::OfUser);
const SITE_ADMIN: RoutePolicy = RoutePolicy::rest(Scopes::of("admin:enterprise, site_admin"))
    .only_for(Tokens::Classic)
    .for_site_administrators();
const ADMIN_ONLY: RoutePolicy = SITE_ADMIN.hidden();
const AUDIT_LOG: RoutePolicy = RoutePolicy::rest(Scopes::AuditLog).only_for(Tokens::Classic);
const MEMBERS: RoutePolicy = RoutePolicy::rest(Scopes::Fixed {
    read: READ_ORG,
    write: "admin:enterprise, admin:org, write:org",
});
const GROUPS: RoutePolicy =
    RoutePolicy::rest(Scopes::Fixed { read: READ_ORG, write: "admin:enterprise, admin:org" })
        .only_for(Tokens::PersonalToWrite);

const PAGES: &[&str] = &["page", "per_page"];
const SINCE: &[&str] = &["since", "per_page"];

#[rustfmt::skip]
pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let through = |policy, handlers: Handlers| middleware::around_ghes(app, policy, handlers.merge(any(instance::not_emulated)));
    let team = Router::new()
        .route("/", through(MEMBERS, get(teams::get).patch(teams::update).delete(teams::delete)))
        .route("/teams", through(MEMBERS.taking(PAGES), get(teams::children)))
        .route("/repos", through(MEMBERS.taking(PAGES), get(teams::repositories)))
        .route("/members", through(MEMBERS.taking(&["role", "page", "per_page"]), get(team_members::list)))
        .route("/members/{login}", through(MEMBERS, get(team_members::check).put(team_members::add).delete(team_members::remove)))
        .route("/memberships/{login}", through(MEMBERS, get(team_members::get).put(team_members::set).delete(team_members::remove)))
        .route("/external-groups", through(GROUPS, get(external_groups::of_team).patch(external_groups::link).delete(external_groups::unlink)));
    let routes = Router::new()
        .route("/", through(PUBLIC, get(instance::root)))
        .route("/meta", through(PUBLIC, get(instance::meta)))
        .route("/rate_limit", through(PUBLIC.unmetered(), get(instance::rate_limit)))
        .route("/user", through(PUBLIC.only_for(Tokens::OfUser), get(users::viewer)))
        .route("/user/{id}", through(PUBLIC, get(users::by_id)))
        .route("/user/orgs", through(OWN_ORGS.taking(PAGES), get(organizations::of_viewer)))
        .route("/users", through(PUBLIC.taking(SINCE), get(users::list)))
        .route("/users/{login}", through(PUBLIC, get(users::get)))
        .route("/users/{login}/orgs", through(PUBLIC.taking(PAGES), get(users::empty_list)))
        .route("/users/{login}/keys", through(PUBLIC.taking(PAGES), get(users::empty_list)))
        .route("/users/{login}/gpg_keys", through(PUBLIC.taking(PAGES), get(users::empty_list)))
        .route("/users/{login}/suspended", through(ADMIN_ONLY.with_body_on_delete(), put(site_admin::set_suspended).delete(site_admin::set_suspended)))
        .route("/users/{login}/site_admin", through(ADMIN_ONLY, put(site_admin::promote).delete(site_admin::demote)))
        .route("/admin/users", through(ADMIN_ONLY, post(site_admin::create)))
        .route("/admin/users/{login}", through(ADMIN_ONLY, patch(site_admin::rename).delete(site_admin::delete)))
        .route("/enterprise/settings/license", through(ADMIN_ONLY, get(site_admin::license)))
        .route("/enterprise/stats/users", through(ADMIN_ONLY, get(site_admin::user_counts)))
        .route("/enterprises/{enterprise}/audit-log", through(AUDIT_LOG.taking(&["phrase", "include", "after", "before", "order", "page", "per_page"]), get(audit_log::list)))
        .route("/admin/organizations", through(SITE_ADMIN, post(organizations::create)))
        .route("/organizations", through(PUBLIC.taking(SINCE), get(organizations::list)))
        .route("/organizations/{org_id}", through(PUBLIC, get(organizations::get)))
        .route("/orgs/{org}", through(PUBLIC, get(organizations::get)))
        .route("/orgs/{org}/repos", through(PUBLIC.taking(&["type", "sort", "direction", "page", "per_page"]), get(organizations::repositories)))
        .route("/orgs/{org}/members", through(MEMBERS.taking(&["filter", "role", "page", "per_page"]), get(organization_members::list)))
        .route("/orgs/{org}/members/{login}", through(MEMBERS, get(organization_members::check).delete(organization_members::remove)))
        .route("/orgs/{org}/memberships/{login}", through(MEMBERS, get(organization_members::get).put(organization_members::set).delete(organization_members::end)))
        .route("/orgs/{org}/public_members", through(PUBLIC.taking(PAGES), get(organization_members::list_public)))
        .route("/orgs/{org}/public_members/{login}", through(PUBLIC, get(organization_members::check_public)))
        .route("/orgs/{org}/external-groups", through(GROUPS.taking(&["display_name", "page", "per_page"]), get(external_groups::list)))
        .route("/orgs/{org}/external-group/{group}", through(GROUPS.taking(PAGES), get(external_groups::get)))
        .route("/orgs/{org}/teams", through(MEMBERS.taking(PAGES).listing_teams(), get(teams::list).post(teams::create)))
        .nest("/orgs/{org}/teams/{team}", team.clone())
        .nest("/organizations/{org_id}/team/{team_id}", team.clone())
        .nest("/teams/{team_id}", team)
        .route("/admin/{*rest}", through(PUBLIC.unserved().for_site_administrators(), Handlers::new()))
        .route("/{*rest}", through(PUBLIC.unserved(), Handlers::new()));
    Router::new().nest(REST_ROOT, routes).route("/api/v3/", through(PUBLIC, get(instance::root)))
}
