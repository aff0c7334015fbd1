//! More of each kind than `rules.rs` has, and the ordinary requests that lie next to them.

use crate::support::*;

on_both_databases!(a_member_named_by_anything_but_its_id_is_reported, a_group_cannot_be_a_member);

fn state() -> Value {
    let named = |name: &str| {
        with(
            user(name),
            json!({"id": &name[..1], "emails": [email(&format!("{name}@example.org"))]}),
        )
    };
    json!({
        "users": [named("ada"), named("ben")],
        "groups": [{"id": "g", "displayName": "Eng", "members": ["a"]}, {"id": "h", "displayName": "Ops"}],
        "organizations": [{"login": "acme", "teams": [{"name": "t"}]}],
    })
}

fn start() -> Server {
    Launch::in_memory().args(&["--seed-json", &state().to_string()]).start()
}

#[track_caller]
fn assert_accepted(reply: &Reply, rule: &str, context: impl std::fmt::Display) {
    assert!(reply.status < 300, "{context}: {}", reply.text);
    assert_eq!(reply.findings().join(" "), rule, "{context}");
}

#[test]
fn parameters_are_documented_or_reported() {
    let server = start();
    for (path, rule) in [
        ("Users?aadOptscim062020&&=&count=0", ""),
        ("Groups/g?excludedAttributes=members", ""),
        ("/scim/v2/Users", ""),
        ("/api/v3/users?since=1&per_page=1000", ""),
        ("Users?sortBy=userName", "unknown-parameter"),
        ("Users?startindex=2", "unknown-parameter"),
        ("Users/a?filter=id+eq+%22b%22", "unknown-parameter"),
        ("Schemas?filter=id+eq+%22x%22", "discovery unknown-parameter"),
        ("/api/v3/users?page=2", "unknown-parameter"),
        ("/api/v3/users?per_page=0", "page-range"),
        ("Users?count=101", "page-range"),
        ("Users?count=1&count=1", "repeated-value"),
        ("Users?attributes=", "attribute-selection"),
        ("Users?filter=USERNAME+eq+%22a%22", "letter-case"),
        ("Users?filter=userName+EQ+%22a%22", "letter-case"),
        ("Users?filter=userName+eq%22a%22", "path-form"),
        ("Users?filter=userName+eq+%22%E2%80%8Ba%22", "invisible-character"),
    ] {
        assert_accepted(&server.get(path), rule, path);
    }
    let rename = || op("replace", "displayName", json!("x"));
    assert_accepted(
        &server.patch("Groups/g?excludedAttributes=members", rename()),
        "attribute-selection",
        "PATCH",
    );
    assert_accepted(&server.patch("Groups/g?count=1", rename()), "unknown-parameter", "PATCH");
}

#[test]
fn only_headers_that_ask_for_something_are_reported() {
    let server = start();
    for (name, value, rule) in [
        ("if-none-match", "*", "unsupported-header"),
        ("x-http-method-override", "DELETE", "unsupported-header"),
        ("prefer", "return=minimal", "unsupported-header"),
        ("accept", "application/xml", "unsupported-header"),
        ("content-type", "application/json; charset=ISO-8859-1", "unsupported-header"),
        ("content-encoding", "gzip", "unsupported-header"),
        ("content-type", "application/scim+json; charset=\"UTF-8\"", ""),
        ("accept", "text/html, image/gif, */*; q=.2", ""),
        ("accept-encoding", "gzip, br", ""),
        ("x-forwarded-for", "192.0.2.1", ""),
        ("traceparent", "00-1-2-01", ""),
    ] {
        assert_accepted(&server.header(name, value).patch("Users/a", set_active(true)), rule, name);
    }
    assert_accepted(&server.header("if-none-match", "\"1\"").get("/api/v3/user"), "", "REST");
    server
        .header("content-encoding", "br")
        .send_bytes("POST", "Users", b"\x8B\x02\x80")
        .refused(400, "compressed with br");
}

#[test]
fn bodies_are_documented_or_reported() {
    let server = start();
    let echo = |changes| ("PUT", "Users/a", with(server.read("Users/a"), changes));
    let of_user = |operation| ("PATCH", "Users/a", patch(json!([operation])));
    let new = |changes| ("POST", "Users", with(user("cy"), changes));
    for ((method, path, body), rule) in [
        (echo(json!({})), ""),
        (("PUT", "Groups/g", with(server.read("Groups/g"), json!({"externalId": "e"}))), ""),
        (of_user(json!({"op": "replace", "value": {"id": "a", "active": false}})), ""),
        (of_user(json!({"op": "replace", "path": "roles", "value": [{"value": ""}]})), ""),
        (echo(json!({"id": "b"})), "read-only-attribute"),
        (echo(json!({"groups": [{"value": "h"}]})), "read-only-attribute"),
        (new(json!({"id": "mine"})), "read-only-attribute"),
        (
            of_user(json!({"op": "add", "value": {"groups": [{"value": "h"}]}})),
            "read-only-attribute",
        ),
        (
            of_user(json!({"op": "add", "value": {format!("{USER_URN}:id"): "x"}})),
            "read-only-attribute",
        ),
        (
            of_user(json!({"op": "replace", "value": {"name.middleName": null}})),
            "null-value path-form",
        ),
        (of_user(json!({"op": "replace", "path": "", "value": {"active": true}})), "path-form"),
        (of_user(json!({"op": "replace", "path": "emails.type", "value": "home"})), "path-form"),
        (of_user(json!({"op": "add", "path": "title", "value": null})), "null-value"),
        (
            of_user(json!({"op": "add", "path": "roles", "value": {"value": "user"}})),
            "missing-list",
        ),
        (of_user(json!({"Op": "replace", "path": "Active", "value": true})), "letter-case"),
        (new(json!({"schemas": [USER_URN.to_lowercase()]})), "letter-case"),
        (new(json!({"name": {}})), "missing-sub-attribute"),
        (new(json!({"roles": [{"value": ""}]})), "unknown-role"),
        (new(json!({"roles": [{"value": "user"}, {"value": "User"}]})), "repeated-value"),
        (
            ("PATCH", "Groups/h", op("add", "members", json!([{"value": "a", "type": "User"}]))),
            "unknown-attribute",
        ),
        (("PATCH", "Groups/h", op("add", "members", members(&["a", "a"]))), "repeated-value"),
        (("DELETE", "Groups/g", json!({"members": members(&["a"])})), "unused-value"),
        (
            (
                "PATCH",
                "/api/v3/orgs/acme/teams/t/external-groups",
                json!({"group_id": 1, "name": "x"}),
            ),
            "unknown-attribute",
        ),
    ] {
        server.import(state());
        assert_accepted(&server.send(method, path, &body), rule, &body);
    }
    let twice = user("cy").to_string().replacen('{', "{\"active\":false,", 1);
    assert_accepted(&server.send_bytes("POST", "Users", &twice), "repeated-value", &twice);
}

fn a_member_named_by_anything_but_its_id_is_reported(database: &Database) {
    let server = database.start(&["--seed-json", &state().to_string()]);
    let remove =
        |name: &str| server.patch("Groups/g", op("remove", "members", members(&["gone", name])));
    for (name, identifier) in [
        ("ext-ada", "externalId"),
        ("ADA@example.com", "userName"),
        ("ada@example.org", "email"),
        ("ada", "login"),
        ("User ada", "displayName"),
        ("2", "account number"),
        ("https://ghes.test/scim/v2/Users/a", "URL or misspelled id"),
        ("A", "URL or misspelled id"),
    ] {
        assert_accepted(&remove(name), "member-identifier", name);
        let example = server.read("/_emulator/findings")["findings"][0]["example"].take();
        let expected = format!(
            "Operations[0].value[1].value is \"{name}\", which is the {identifier} of the member a."
        );
        assert_eq!(example["message"], expected);
    }
    let selected =
        server.patch("Groups/g", op("remove", "members[value eq \"ext-ada\"]", Value::Null));
    assert_accepted(&selected, "filtered-member-path member-identifier", "a path");
    for name in ["b", "ext-ben"] {
        assert_accepted(&remove(name), "", name);
    }
    assert_eq!(server.member_ids("Groups/g"), ["a"]);
    server.delete("Users/a").expect(204);
    assert_accepted(&remove("a"), "", "a deleted user");
}

fn a_group_cannot_be_a_member(database: &Database) {
    let server = database.start(&["--seed-json", &state().to_string()]);
    let reply = server.patch("Groups/g", op("add", "members", members(&["h"])));
    reply.refused(400, "groups cannot nest");
    assert!(!reply.text.contains("Create the user"), "{}", reply.text);
}
