//! The twelve operations, in each form that GitHub's reference shows or describes.

use super::request::Request;
use crate::support::*;

pub fn state() -> Value {
    json!({
        "users": [with(full_user("ada"), json!({"id": "u1"})), with(user("ben"), json!({"id": "u2"}))],
        "groups": [{"id": "g1", "externalId": "ext-Eng", "displayName": "Eng", "members": ["u1"]}],
    })
}

fn full_user(name: &str) -> Value {
    let name_parts =
        json!({"formatted": "A B C", "familyName": "C", "givenName": "A", "middleName": "B"});
    let role = json!({"value": "user", "display": "User", "type": "app", "primary": false});
    with(user(name), json!({"name": name_parts, "roles": [role]}))
}

pub fn all() -> Vec<Request> {
    let write = |method, path: &str, body| Request {
        method,
        path: format!("{ROOT}/{path}"),
        query: Vec::new(),
        header: None,
        body,
    };
    let get = |path, query: &[(&str, &str)]| Request {
        query: query.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect(),
        ..write("GET", path, Value::Null)
    };
    let staff =
        with(group("Staff", &[]), json!({"members": [{"value": "u2", "displayName": "Ben"}]}));
    vec![
        get(
            "Users",
            &[("filter", "userName eq 'ada@example.com'"), ("startIndex", "1"), ("count", "30")],
        ),
        get("Users", &[("filter", "\"externalId eq 'ext-ada'\"")]),
        get("Users/u1", &[]),
        write("POST", "Users", full_user("cy")),
        write("PUT", "Users/u1", full_user("ada")),
        write("PATCH", "Users/u1", set_active(false)),
        write("PATCH", "Users/u1", op("replace", "name.familyName", json!("D"))),
        write("PATCH", "Users/u1", op("remove", "name.middleName", Value::Null)),
        write("PATCH", "Users/u1", op("add", "emails", json!([email("other@example.com")]))),
        write("PATCH", "Users/u1", op("replace", "roles", json!([{"value": "enterprise_owner"}]))),
        write(
            "PATCH",
            "Users/u1",
            patch(json!([{"op": "replace", "value": {"active": false, "userName": "a"}}])),
        ),
        write("DELETE", "Users/u1", Value::Null),
        get(
            "Groups",
            &[
                ("filter", "displayName eq \"Eng\""),
                ("excludedAttributes", "members"),
                ("count", "1"),
            ],
        ),
        get("Groups/g1", &[("excludedAttributes", "members")]),
        write("POST", "Groups", staff.clone()),
        write("PUT", "Groups/g1", staff),
        write("PATCH", "Groups/g1", op("replace", "displayName", json!("Employees"))),
        write("PATCH", "Groups/g1", op("add", "members", members(&["u2"]))),
        write("PATCH", "Groups/g1", op("remove", "members", members(&["u1"]))),
        write("DELETE", "Groups/g1", Value::Null),
    ]
}
