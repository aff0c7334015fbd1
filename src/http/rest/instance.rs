//! The instance: its API root, its version and its rate limit.

use axum::Extension;
use chrono::Utc;
use serde_json::json;

use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::auth::Caller;
use crate::http::request::context::RequestContext;
use crate::model::RateResource;

/// The links of the API root, as `name=path`. The JSON key is the name plus `_url`. Most of the
/// paths are not emulated.
const LINKS: &str = "current_user=/user authorizations=/authorizations code_search=/search/code?q={query} \
    commit_search=/search/commits?q={query} emails=/user/emails emojis=/emojis events=/events feeds=/feeds \
    followers=/user/followers following=/user/following{/target} gists=/gists{/gist_id} \
    issue_search=/search/issues?q={query} issues=/issues keys=/user/keys label_search=/search/labels?q={query} \
    notifications=/notifications organization=/orgs/{org} organization_repositories=/orgs/{org}/repos \
    organization_teams=/orgs/{org}/teams public_gists=/gists/public rate_limit=/rate_limit \
    repository=/repos/{owner}/{repo} repository_search=/search/repositories?q={query} \
    current_user_repositories=/user/repos starred=/user/starred{/owner}{/repo} starred_gists=/gists/starred \
    user=/users/{user} user_organizations=/user/orgs user_repositories=/users/{user}/repos \
    user_search=/search/users?q={query}";

pub async fn root(request: RequestContext) -> Reply {
    let origin = &request.origin;
    let links = LINKS.split(' ').filter_map(|link| link.split_once('='));
    let links =
        links.filter(|(name, _)| *name != "authorizations" || !request.has_new_api_version());
    let links = links.map(|(name, path)| (format!("{name}_url"), request.api_url() + path));
    let settings = format!("{origin}/settings/connections/applications{{/client_id}}");
    Reply::plain(
        &links.chain([("current_user_authorizations_html_url".into(), settings)]).collect(),
    )
}

pub async fn not_emulated(request: RequestContext) -> ApiResult {
    request.check_not_emulated()?;
    Err(ApiError::missing("ghes-scim does not emulate this endpoint"))
}

pub async fn meta(request: RequestContext) -> Reply {
    let mut body = json!({"verifiable_password_authentication": false});
    if let Some(release) = request.platform().release {
        body["installed_version"] = release.to_string().into();
    }
    Reply::plain(&body)
}

pub async fn rate_limit(
    request: RequestContext,
    Extension(caller): Extension<Caller>,
) -> ApiResult {
    let limiter = (request.sandbox.rate_limiter.as_ref())
        .ok_or_else(|| ApiError::not_found("Rate limiting is not enabled."))?;
    let now = Utc::now().timestamp();
    let [core, graphql, scim] = [RateResource::Core, RateResource::Graphql, RateResource::Scim]
        .map(|resource| limiter.peek(caller.index, resource, now));
    let resources = json!({"core": core, "graphql": graphql, "search": core, "scim": scim});
    let mut body = json!({"resources": resources});
    if !request.has_new_api_version() {
        body["rate"] = json!(core);
    }
    Ok(Reply::plain(&body))
}
