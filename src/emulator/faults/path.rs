//! Matching the path of a fault, and refusing one that could never match.

use crate::base::text::quote;
use crate::config::{GRAPHQL_PATH, REST_ROOT};
use crate::scim::limits;

/// The endpoints of RFC 7644. A client may call those that GHES lacks, so a fault may hit them too.
/// The first five are served.
const SCIM_ENDPOINTS: [&str; 8] = [
    "/Users",
    "/Groups",
    "/ServiceProviderConfig",
    "/ResourceTypes",
    "/Schemas",
    "/Bulk",
    "/Me",
    "/.search",
];
/// The first segments of the REST routes that are emulated.
const REST_ENDPOINTS: [&str; 10] = [
    "/admin",
    "/enterprise",
    "/enterprises",
    "/meta",
    "/organizations",
    "/orgs",
    "/rate_limit",
    "/teams",
    "/user",
    "/users",
];

/// The path of a request that a fault can hit.
#[derive(Clone, Copy)]
pub enum RequestPath<'a> {
    /// The path below the SCIM root.
    Scim(&'a str),
    /// The whole path of a REST or GraphQL request.
    Rest(&'a str),
}

impl RequestPath<'_> {
    /// Returns true if a fault with this prefix hits the request. It hits REST or GraphQL only if it
    /// asks to.
    pub(super) fn starts_with(self, prefix: &str) -> bool {
        match self {
            Self::Scim(path) => !is_rest(prefix) && path.starts_with(prefix),
            Self::Rest(path) => {
                let start = path.get(..prefix.len());
                is_rest(prefix) && start.is_some_and(|start| start.eq_ignore_ascii_case(prefix))
            }
        }
    }
}

/// Returns true if a prefix is for REST or GraphQL, and not for SCIM.
fn is_rest(prefix: &str) -> bool {
    prefix == GRAPHQL_PATH
        || prefix
            .strip_prefix(REST_ROOT)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Returns why no request can match the prefix, if none can. The text follows the name of the key.
pub fn problem(prefix: &str) -> Option<String> {
    if prefix.len() > limits::STRING_BYTES {
        return Some(format!("is longer than {} bytes", limits::STRING_BYTES));
    }
    if can_match(prefix) {
        return None;
    }
    let suggestions: Vec<String> = suggestions(prefix).iter().map(|path| quote(path)).collect();
    Some(format!(
        "is {}, which no request can match. Try {}. A path is a prefix below the SCIM root, \
         one that starts with {REST_ROOT} for REST, or {GRAPHQL_PATH}. It has no query and no wildcards",
        quote(prefix),
        suggestions.join(" or ")
    ))
}

fn can_match(prefix: &str) -> bool {
    if prefix == GRAPHQL_PATH {
        return true;
    }
    plain_path(prefix) == prefix
        && match prefix.strip_prefix(REST_ROOT) {
            Some(rest) if is_rest(prefix) => leads_to(&rest.to_ascii_lowercase(), &REST_ENDPOINTS),
            _ => leads_to(prefix, &SCIM_ENDPOINTS),
        }
}

/// Returns true if the path is the start of an endpoint, or is below one.
fn leads_to(path: &str, endpoints: &[&str]) -> bool {
    endpoints.iter().any(|it| it.starts_with(path) || *it == split_endpoint(path).0)
}

/// Splits a path after its first segment.
fn split_endpoint(path: &str) -> (&str, &str) {
    path.split_at(path.match_indices('/').nth(1).map_or(path.len(), |(index, _)| index))
}

/// Returns the valid prefixes that an invalid one may have meant.
fn suggestions(prefix: &str) -> Vec<String> {
    let path = plain_path(prefix);
    if path.to_ascii_lowercase().contains("graphql") {
        return vec![GRAPHQL_PATH.into()];
    }
    let scim = |path: &str| corrected(path, &SCIM_ENDPOINTS[..5]);
    let rest = |path: &str| format!("{REST_ROOT}{}", corrected(path, &REST_ENDPOINTS));
    if let Some((_, below)) = path.split_once("/scim/v2") {
        let after_slug = below.strip_prefix("/enterprises").map(|it| split_endpoint(it).1);
        return vec![scim(&plain_path(after_slug.unwrap_or(below)))];
    }
    let below = if is_rest(&path) { path.strip_prefix(REST_ROOT) } else { None };
    match (below, split_endpoint(below.unwrap_or(&path))) {
        (_, ("/scim", _)) => vec!["/".into()],
        (Some(below), ("/Groups" | "/groups", _)) => vec![scim(below)],
        (Some(below), _) => vec![rest(below)],
        (None, ("/api", _)) => vec![REST_ROOT.into()],
        (None, ("/user" | "/users", _)) => vec![scim(&path), rest(&path)],
        (None, (endpoint, _)) if REST_ENDPOINTS.contains(&endpoint) => vec![rest(&path)],
        (None, _) => vec![scim(&path)],
    }
}

/// Replaces the first segment with the nearest endpoint, unless the path leads to one already.
fn corrected(path: &str, endpoints: &[&str]) -> String {
    if leads_to(path, endpoints) {
        return path.into();
    }
    let (typed, rest) = split_endpoint(path);
    let distance = |it: &&&str| strsim::osa_distance(&typed.to_lowercase(), &it.to_lowercase());
    format!("{}{rest}", endpoints.iter().min_by_key(distance).unwrap_or(&"/"))
}

/// Drops a scheme and host, doubled slashes, and everything from the first character that is not
/// in a request's path, such as that of a query or a placeholder.
fn plain_path(text: &str) -> String {
    let after_scheme = text.split_once("://").map(|(_, rest)| rest);
    let path = after_scheme.map_or(text, |rest| rest.find('/').map_or("", |start| &rest[start..]));
    let path = path.find("/:").map_or(path, |placeholder| &path[..=placeholder]);
    let is_foreign = |c: char| !c.is_ascii_graphic() || "?#*{}<>\"".contains(c);
    let mut plain = String::from("/");
    for c in path.chars().take_while(|c| !is_foreign(*c)) {
        if c != '/' || !plain.ends_with('/') {
            plain.push(c);
        }
    }
    plain
}
