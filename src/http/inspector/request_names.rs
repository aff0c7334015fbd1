//! The people and groups that a recorded request names.

use serde_json::Value;

use crate::directory::Subject;
use crate::emulator::journal::Exchange;

/// In a REST path, a login follows each of these segments.
const BEFORE_LOGIN: [&str; 3] = ["members", "memberships", "users"];

/// Returns the segment of the request's path that follows one of `names`.
fn segment_after<'a>(exchange: &'a Exchange, names: &[&str]) -> Option<&'a str> {
    let segments: Vec<&str> = exchange.path.split('/').filter(|it| !it.is_empty()).collect();
    segments.windows(2).find(|pair| names.contains(&pair[0])).map(|pair| pair[1])
}

/// Returns the SCIM id of the user that the request names, creates or conflicts with.
pub fn user_id(exchange: &Exchange) -> Option<&str> {
    match &exchange.touched.subject {
        Some(Subject::User { id, .. }) => Some(id),
        _ => segment_after(exchange, &["Users"]),
    }
}

/// Returns the SCIM id of the group that the request names, creates or conflicts with.
pub fn group_id(exchange: &Exchange) -> Option<&str> {
    match &exchange.touched.subject {
        Some(Subject::Group { id, .. }) => Some(id),
        _ => segment_after(exchange, &["Groups"]),
    }
}

/// Returns the login that a REST request names, or that of the local account that it wrote.
pub fn login(exchange: &Exchange) -> Option<&str> {
    match &exchange.touched.subject {
        Some(Subject::LocalAccount { login }) => Some(login),
        _ => segment_after(exchange, &BEFORE_LOGIN),
    }
}

/// Returns the `userName` of a create that stored nothing.
pub fn refused_user_name(exchange: &Exchange) -> Option<String> {
    let is_create =
        exchange.method == "POST" && exchange.path.trim_end_matches('/').ends_with("/Users");
    let body = (is_create && !exchange.touched.is_stored).then_some(&exchange.request.body)?;
    Some(serde_json::from_str::<Value>(body).ok()?.get("userName")?.as_str()?.into())
}

/// Returns the texts in a refused request's body that look like SCIM ids, such as a group's
/// members.
pub fn refused_ids(exchange: &Exchange) -> impl Iterator<Item = &str> {
    let body = if exchange.touched.is_stored { "" } else { &exchange.request.body };
    body.split(|c: char| !c.is_ascii_hexdigit() && c != '-').filter(|word| word.len() == 36)
}

/// Returns true if the request is a search that found this id. A page of a whole list does not
/// count.
pub fn finds(exchange: &Exchange, id: &str) -> bool {
    exchange.query.contains("filter=")
        && exchange.response.body.contains(&format!("\"id\":\"{id}\""))
}

/// Returns the id of the user or group that a search found, if it found exactly one.
pub fn found_id(exchange: &Exchange) -> Option<String> {
    let body = exchange.query.contains("filter=").then_some(&exchange.response.body)?;
    let list: Value = serde_json::from_str(body).ok()?;
    let [found] = list.get("Resources")?.as_array()?.as_slice() else { return None };
    Some(found.get("id")?.as_str()?.into())
}
