//! What GitHub refuses in its REST API, or may refuse, does not pass here in silence.

use crate::support::*;

on_both_databases!(
    an_organization_keeps_its_last_owner,
    the_older_route_refuses_somebody_outside_the_organization,
    doubtful_requests_are_findings_and_strict_mode_refuses_them
);

/// The rules that [`doubtful_requests_are_findings_and_strict_mode_refuses_them`] covers.
pub const RULES: [&str; 4] =
    ["team-outsider", "suspended-member", "unprovisioned-member", "rest-schema"];

fn state() -> Value {
    json!({
        "users": [user("ada"), user("ben"), with(user("cy"), json!({"active": false, "account": {"login": "hashed"}}))],
        "accounts": [{"login": "boss"}, {"login": "local"}],
        "organizations": [{"login": "acme", "members": ["ada", {"login": "boss", "role": "admin"}], "teams": [{"name": "t"}]}],
    })
}

fn an_organization_keeps_its_last_owner(database: &Database) {
    let server = database.start(&["--seed-json", &state().to_string()]);
    server.put(&format!("{ACME}/memberships/hashed"), json!({"role": "admin"})).expect(200);
    let before = server.export();
    let boss = format!("{ACME}/memberships/boss");
    for (method, path) in [
        ("PUT", boss.as_str()),
        ("DELETE", &boss),
        ("DELETE", "/api/v3/orgs/acme/members/boss"),
        ("DELETE", "/api/v3/admin/users/boss"),
    ] {
        server.send(method, path, &Value::Null).refused(403, "boss is the only owner of acme");
    }
    assert_eq!(server.export(), before);
    assert_eq!(server.put(&boss, json!({"role": "admin"})).findings(), [""; 0]);
    server.put(&format!("{ACME}/memberships/ada"), json!({"role": "admin"})).expect(200);
    server.put(&boss, Value::Null).expect(200);
}

fn the_older_route_refuses_somebody_outside_the_organization(database: &Database) {
    let server = database.start(&["--seed-json", &state().to_string()]);
    let refusal = server.put("/api/v3/teams/1/members/ben", Value::Null).expect(422);
    assert_eq!(refusal["errors"][0]["code"], "unaffiliated");
    server.put("/api/v3/teams/1/members/ada", Value::Null).expect(204);
    assert_eq!(server.logins("/api/v3/teams/1/members"), ["ada"]);
}

#[rustfmt::skip]
fn doubtful_requests_are_findings_and_strict_mode_refuses_them(database: &Database) {
    let (server, strict) = (database.start(&[]), database.start(&["--mode", "strict"]));
    for (method, path, body, rules, status) in [
        ("PUT", "teams/1/memberships/ada", Value::Null, &[][..], 200),
        ("PUT", "orgs/acme/memberships/ben", Value::Null, &[], 200),
        ("POST", "admin/organizations", json!({"login": "b", "admin": "scim-admin"}), &[], 201),
        ("PUT", "teams/1/memberships/ben", Value::Null, &["team-outsider"], 403),
        ("PUT", "orgs/acme/memberships/hashed", Value::Null, &["suspended-member"], 403),
        ("PUT", "teams/1/memberships/hashed", Value::Null, &["suspended-member", "team-outsider"], 403),
        ("PUT", "orgs/acme/memberships/local", Value::Null, &["unprovisioned-member"], 403),
        ("PUT", "teams/1/members/boss", Value::Null, &["unprovisioned-member"], 403),
        ("POST", "orgs/acme/teams", json!({"name": "u", "maintainers": ["boss"]}), &["unprovisioned-member"], 403),
        ("POST", "admin/organizations", json!({"login": "b", "admin": "local"}), &["unprovisioned-member"], 403),
        ("POST", "orgs/acme/teams", json!({"name": "u", "permission": "admin"}), &["rest-schema"], 400),
        ("POST", "orgs/acme/teams", json!({"name": "u", "parent_team_id": null}), &["rest-schema"], 400),
        ("PATCH", "orgs/acme/teams/t", json!({"description": null}), &["rest-schema"], 400),
        ("PATCH", "teams/1", json!({"privacy": "closed"}), &["rest-schema"], 400),
        ("POST", "admin/users", json!({"login": "jörg"}), &["non-ascii-login"], 422),
    ] {
        let path = format!("/api/v3/{path}");
        server.import(state());
        let accepted = server.send(method, &path, &body);
        assert!(accepted.status < 300 && accepted.findings() == rules, "{path}: {accepted:?}");

        strict.import(state());
        let before = strict.export();
        let reply = strict.send(method, &path, &body);
        assert_eq!((reply.status, reply.findings()), (status, rules.to_vec()), "{path}");
        assert_eq!(strict.export() == before, !rules.is_empty(), "{path}");
    }
}

#[test]
fn a_rest_client_is_not_told_about_identity_providers() {
    let server = Launch::in_memory().args(&["--mode", "strict", "--seed", COMPANY]).start();
    let teams = format!("{ACME}/teams");
    for (reply, rule) in [
        (server.post(&teams, json!({"name": "a", "colour": "red"})), "unknown-attribute"),
        (server.post(&teams, json!({"name": "a\u{200B}"})), "invisible-character"),
        (server.send_bytes("POST", &teams, r#"{"name": "a", "name": "b"}"#), "repeated-value"),
        (server.send("DELETE", &format!("{teams}/billing"), &json!({})), "unused-value"),
        (server.get(&format!("{teams}?count=1")), "unknown-parameter"),
        (server.get(&format!("{teams}?page=0")), "page-range"),
    ] {
        reply.refused(400, &format!("(rule {rule})"));
        for word in ["IdP", "identity provider", "connector", "SCIM", "primary"] {
            assert!(!reply.text.contains(word), "{}", reply.text);
        }
    }
    assert!(!server.get("/_emulator/findings").text.contains("connector's mapping"));
}
