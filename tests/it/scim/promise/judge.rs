//! What GitHub documents, written from its reference and its OpenAPI description. It shares nothing
//! with the product. The exceptions that `docs/reference/fidelity.md` lists are marked.

use super::request::Request;
use crate::support::*;

#[derive(Clone, Copy)]
enum Shape {
    Text,
    /// Text that may not be blank.
    Name,
    Flag,
    OneOf(&'static [&'static str]),
    List(&'static Shape),
    FilledList(&'static Shape),
    /// The required keys, and the optional ones.
    Object(Keys, Keys),
    Anything,
}
use Shape::*;
type Keys = &'static [(&'static str, Shape)];

const NAME_PARTS: Keys =
    &[("familyName", Text), ("givenName", Text), ("formatted", Text), ("middleName", Text)];
const EMAIL: Shape = Object(&[("value", Name), ("type", Text), ("primary", Flag)], &[]);
const ROLES: &[&str] =
    &["user", "User", "guest_collaborator", "enterprise_owner", "billing_manager"];
const ROLE: Shape =
    Object(&[("value", OneOf(ROLES))], &[("display", Text), ("type", Text), ("primary", Flag)]);
const MEMBER: Shape =
    Object(&[("value", Text)], &[("displayName", Text), ("display", Text), ("$ref", Text)]);
const USER: (Keys, Keys) = (
    &[
        ("schemas", FilledList(&OneOf(&[USER_URN]))),
        ("externalId", Name),
        ("active", Flag),
        ("userName", Name),
        ("displayName", Name),
        ("emails", FilledList(&EMAIL)),
    ],
    &[("name", Object(NAME_PARTS.split_at(2).0, NAME_PARTS.split_at(2).1)), ("roles", List(&ROLE))],
);
const GROUP: (Keys, Keys) = (
    &[("schemas", FilledList(&OneOf(&[GROUP_URN]))), ("externalId", Name), ("displayName", Name)],
    &[("members", List(&MEMBER))],
);
const OPERATION: Shape =
    Object(&[("op", OneOf(&["add", "replace", "remove"]))], &[("path", Text), ("value", Anything)]);
const PATCH: Shape = Object(
    &[("schemas", FilledList(&OneOf(&[PATCH_URN]))), ("Operations", FilledList(&OPERATION))],
    &[],
);

pub fn is_documented(request: &Request) -> bool {
    // An exception: the root without /api/v3.
    let Some(rest) = request.path.trim_start_matches("/api/v3").strip_prefix("/scim/v2/") else {
        return false;
    };
    let (resource, is_item) = match rest.split('/').collect::<Vec<_>>()[..] {
        [resource @ ("Users" | "Groups")] => (resource, false),
        [resource @ ("Users" | "Groups"), id] if !id.is_empty() => (resource, true),
        _ => return false,
    };
    let keys @ (required, optional) = if resource == "Users" { USER } else { GROUP };
    let body = &request.body;
    let has_right_body = match (request.method, is_item) {
        ("GET", _) | ("DELETE", true) => body.is_null(),
        ("POST", false) | ("PUT", true) => fits(body, Object(required, optional)),
        ("PATCH", true) => {
            fits(body, PATCH)
                && body["Operations"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .all(|operation| is_operation(operation, keys))
        }
        _ => false,
    };
    let is_parameter =
        |(name, value): &(String, String)| match (name.as_str(), request.method, is_item) {
            // An exception: Entra ID's flag.
            ("aadOptscim062020", ..) => true,
            _ if request.query.iter().filter(|(other, _)| other == name).count() > 1 => false,
            ("filter", "GET", false) => is_filter(value, resource),
            ("startIndex", "GET", false) => value.parse().is_ok_and(|index: i32| index >= 1),
            ("count", "GET", false) => value.parse().is_ok_and(|count: u8| count <= 100),
            ("excludedAttributes", "GET", _) => resource == "Groups" && value == "members",
            _ => false,
        };
    has_right_body && request.query.iter().all(is_parameter) && request.header.is_none_or(is_header)
}

fn is_header(header: (&str, &str)) -> bool {
    match header {
        ("accept", kind) => {
            ["application/scim+json", "application/vnd.github+json"].contains(&kind)
        }
        ("x-github-api-version", version) => version == "2022-11-28",
        // An exception: what proxies and HTTP libraries add.
        (name, _) => {
            ["via", "x-forwarded-proto", "accept-language", "cache-control"].contains(&name)
        }
    }
}

fn is_filter(text: &str, resource: &str) -> bool {
    let inside =
        |text: &str, quote| text.strip_prefix(quote)?.strip_suffix(quote).map(str::to_owned);
    let text = inside(text, '"').unwrap_or_else(|| text.to_owned());
    let Some((name, value)) = text.split_once(" eq ") else { return false };
    let is_name = ["id", "externalId", "displayName"].contains(&name)
        || (resource, name) == ("Users", "userName");
    is_name
        && ['"', '\'']
            .into_iter()
            .any(|quote| inside(value, quote).is_some_and(|value| !value.contains(quote)))
}

/// The reference leaves the meaning of an operation to RFC 7644.
fn is_operation(operation: &Value, (required, optional): (Keys, Keys)) -> bool {
    let attributes = || required.iter().skip(1).chain(optional);
    let target = |path: &str| match path.strip_prefix("name.") {
        Some(part) => NAME_PARTS.iter().find(|(name, _)| *name == part).map(|(_, shape)| *shape),
        None => attributes().find(|(name, _)| *name == path).map(|(_, shape)| *shape),
    };
    let (path, value) = (operation["path"].as_str(), operation.get("value"));
    match (operation["op"].as_str().unwrap(), path.map(target), value) {
        ("remove", Some(Some(_)), None) => true,
        ("remove", Some(Some(list @ (List(_) | FilledList(_)))), Some(value)) => fits(value, list),
        // An exception: how GitHub's cloud was seen to clear roles.
        ("replace", _, Some(value))
            if path == Some("roles") && *value == json!([{"value": ""}]) =>
        {
            true
        }
        ("add" | "replace", Some(Some(shape)), Some(value)) => fits(value, shape),
        ("add" | "replace", None, Some(Value::Object(entries))) => {
            entries.iter().all(|(key, value)| {
                !key.contains('.') && target(key).is_some_and(|shape| fits(value, shape))
            })
        }
        _ => false,
    }
}

fn fits(value: &Value, shape: Shape) -> bool {
    match (shape, value) {
        (Anything, _) | (Flag, Value::Bool(_)) => true,
        (Text, Value::String(text)) => !text.contains('\u{200E}'),
        (Name, Value::String(text)) => !text.trim().is_empty() && fits(value, Text),
        (OneOf(choices), Value::String(text)) => choices.contains(&text.as_str()),
        (List(shape), Value::Array(items)) => items.iter().enumerate().all(|(index, item)| {
            fits(item, *shape) && (item.get("op").is_some() || !items[..index].contains(item))
        }),
        (FilledList(shape), Value::Array(items)) => !items.is_empty() && fits(value, List(shape)),
        (Object(required, optional), Value::Object(entries)) => {
            let fits_key = |(key, item): (&String, &Value)| {
                required
                    .iter()
                    .chain(optional)
                    .any(|(name, shape)| name == key && fits(item, *shape))
            };
            required.iter().all(|(name, _)| entries.contains_key(*name))
                && entries.iter().all(fits_key)
        }
        _ => false,
    }
}
