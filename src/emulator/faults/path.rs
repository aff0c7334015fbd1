//! This module matches the path of a fault, and refuses one that could never match.

use crate::base::text::{nearest, quote};
use crate::config::REST_ROOT;
use crate::scim::limits;

/// The endpoints of RFC 7644. A client may call those that GHES lacks, so a fault may hit them too.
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
/// A path that starts with one of these segments was probably meant for the REST API.
const REST_SEGMENTS: [&str; 9] = [
    "admin",
    "enterprises",
    "meta",
    "organizations",
    "orgs",
    "rate_limit",
    "teams",
    "user",
    "users",
];

/// A `RequestPath` is the path of a request that a fault can hit.
#[derive(Clone, Copy)]
pub enum RequestPath<'a> {
    /// The path below the SCIM root.
    Scim(&'a str),
    /// The whole path.
    Rest(&'a str),
}

impl RequestPath<'_> {
    /// Returns true if a fault with this prefix hits the request. It hits REST only if it asks to.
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

fn is_rest(prefix: &str) -> bool {
    prefix.strip_prefix(REST_ROOT).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Returns why no request can match the prefix, if none can.
pub fn problem(prefix: &str) -> Option<String> {
    if prefix.len() > limits::STRING_BYTES {
        return Some(format!("path is longer than {} bytes", limits::STRING_BYTES));
    }
    let suggestions = suggestions(prefix);
    if suggestions.iter().any(|suggestion| suggestion == prefix) && suggestions.len() == 1 {
        return None;
    }
    let suggestions: Vec<String> = suggestions.iter().map(|path| quote(path)).collect();
    Some(format!(
        "path is {}, which no request can match. Try {}. A path is a prefix below the SCIM root, or \
         one that starts with {REST_ROOT} for REST. It has no query and no wildcards",
        quote(prefix),
        suggestions.join(" or ")
    ))
}

/// Returns the valid prefixes that `prefix` may have meant. A valid prefix gives only itself.
fn suggestions(prefix: &str) -> Vec<String> {
    let path = plain_path(prefix);
    if let Some((_, below_root)) = path.split_once("/scim/v2") {
        let without_slug = below_root
            .strip_prefix("/enterprises/")
            .map(|rest| rest.find('/').map_or("", |end| &rest[end..]));
        return vec![scim_prefix(&plain_path(without_slug.unwrap_or(below_root)))];
    }
    if is_rest(&path) {
        // No REST endpoint starts with a capital, or with /scim.
        return match &path[REST_ROOT.len()..] {
            rest if rest.starts_with("/scim") => vec!["/".into()],
            rest if rest.get(1..).is_some_and(|it| it.starts_with(char::is_uppercase)) => {
                vec![scim_prefix(rest)]
            }
            _ => vec![path],
        };
    }
    match path.split('/').nth(1).unwrap_or_default() {
        "api" => vec![REST_ROOT.into()],
        "user" | "users" => vec![scim_prefix(&path), format!("{REST_ROOT}{path}")],
        segment if REST_SEGMENTS.contains(&segment) => vec![format!("{REST_ROOT}{path}")],
        _ => vec![scim_prefix(&path)],
    }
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

/// Replaces the first segment with the nearest SCIM endpoint, unless it is one or the start of one.
fn scim_prefix(path: &str) -> String {
    let end = path.match_indices('/').nth(1).map_or(path.len(), |(index, _)| index);
    let (endpoint, rest) = path.split_at(end);
    let is_valid = |known: &&str| *known == endpoint || known.starts_with(path);
    if SCIM_ENDPOINTS.iter().any(is_valid) {
        return path.into();
    }
    // Only the endpoints that are served are worth suggesting.
    let served = &SCIM_ENDPOINTS[..5];
    let lower: Vec<String> = served.iter().map(|known| known.to_ascii_lowercase()).collect();
    let nearest = nearest(endpoint, lower.iter().map(String::as_str)).unwrap_or_default();
    let known = served.iter().find(|known| known.eq_ignore_ascii_case(nearest));
    format!("{}{rest}", known.unwrap_or(&"/"))
}
