//! The cloud's paths, mapped to those of GHES so that both share one set of routes.

use axum::http::{HeaderMap, header};

use crate::config::{GRAPHQL_PATH, REST_ROOT};
use crate::http::app::App;
use crate::http::request::auth;
use crate::saml::ServiceProvider;

/// A path that starts with one of these segments means the same on every platform.
const SHARED: [&str; 4] = ["api", "scim", "_emulator", "favicon.ico"];

/// Returns the GHES path to route by, if the request is for the cloud and `path` is one of the
/// cloud's own. The token decides that, because each sandbox has a platform of its own.
pub fn to_ghes_path(app: &App, path: &str, headers: &HeaderMap) -> Option<String> {
    // Without a token, the host's root leads a browser to the inspector.
    let is_home = path == "/" && !headers.contains_key(header::AUTHORIZATION);
    if is_home || SHARED.contains(&path.split('/').nth(1)?) {
        return None;
    }
    let sandbox = auth::authenticate(app, headers).map_or(app.main.clone(), |it| it.sandbox);
    if !sandbox.platform().has_api_at_host_root {
        return None;
    }
    let below_enterprise = sandbox.settings.enterprise_path().and_then(|own| {
        let (start, rest) = path.split_at_checked(own.len())?;
        start.eq_ignore_ascii_case(&own).then_some(rest)
    });
    match (path, below_enterprise) {
        (_, Some("/saml/sso" | "/sso")) => Some("/sso".into()),
        (_, Some(saml @ (ServiceProvider::ACS_PATH | "/saml/metadata"))) => Some(saml.into()),
        // A browser that signs in at a wrong URL must not be asked for a token.
        _ if is_for_sign_in(path) => None,
        ("/graphql", _) => Some(GRAPHQL_PATH.into()),
        _ => Some([REST_ROOT, path].concat()),
    }
}

fn is_for_sign_in(path: &str) -> bool {
    let segments: Vec<&str> = path.split('/').skip(1).take(3).collect();
    matches!(segments[..], ["saml" | "sso", ..] | ["enterprises", _, "saml" | "sso"])
}
