//! The documented fields of audit events, and the searches that use them.

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::digest::{SHA256, digest};

use crate::support::*;

on_both_databases!(each_operation_finds_exactly_the_events_of_its_type);

const LOG: &str = "/api/v3/enterprises/acme/audit-log";

#[test]
fn an_external_event_names_its_request() {
    let server = Launch::in_memory()
        .args(&["--seed", COMPANY, "--token", TOKEN, "--token", "short"])
        .start();
    let reply = server.post("enterprises/acme/Users?aadOptscim062020", user("zed"));
    let of_client = json!({
        "request_id": reply.header("x-github-request-id"),
        "user_agent": "tests",
        "hashed_token": BASE64_STANDARD.encode(digest(&SHA256, TOKEN.as_bytes())),
        "token_id": 1,
        "token_scopes": "admin:enterprise",
        "programmatic_access_type": "Personal access token (classic)",
        "actor_is_bot": false,
    });
    let expected = json!([
        with(of_client.clone(), json!({"operation_type": "create", "actor_is_agent": false})),
        with(
            of_client,
            json!({
                "operation_type": "modify",
                "route": "/api/v3/scim/v2/enterprises/:enterprise/Users",
                "query_string": "aadOptscim062020",
                "api_request_body": user("zed").to_string(),
            })
        ),
    ]);
    let events = server.audit_events("action:external_identity");
    assert!(contains(&events, &expected), "{events:#}");

    let link = format!("{ACME}/teams/release-managers/external-groups");
    server.token("short").patch(&link, json!({"group_id": 1})).expect(200);
    let events = server.audit_events("action:external_group.link");
    assert!(contains(&events, &json!([{"token_id": 2, "hashed_token": null}])), "{events:#}");
}

#[test]
fn deleting_a_linked_team_names_the_client_as_unlinking_it_does() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let team = format!("{ACME}/teams/release-managers");
    server.patch(&format!("{team}/external-groups"), json!({"group_id": 1})).expect(200);
    let reply = server.delete(&team);
    let expected = json!([{
        "request_id": reply.header("x-github-request-id"),
        "user_agent": "tests",
        "hashed_token": BASE64_STANDARD.encode(digest(&SHA256, TOKEN.as_bytes())),
        "token_id": 1,
        "token_scopes": "admin:enterprise",
        "programmatic_access_type": "Personal access token (classic)",
    }]);
    let events = server.audit_events("action:external_group.unlink");
    assert!(contains(&events, &expected), "{events:#}");
}

#[test]
fn a_logged_body_is_redacted_and_bounded() {
    let server = Launch::in_memory().start();
    let client = server.header("user-agent", &format!("sync/{TOKEN}"));
    client
        .post(
            "Users?password=hunter2",
            with(user("ada"), json!({"password": "hunter2", "title": TOKEN})),
        )
        .expect(201);
    client.send_bytes("POST", "Users", r#"{"password": "hunter2""#).expect(400);
    client
        .patch("Users/x", op("replace", "password[value eq \"hunter2\"]", json!("hunter2")))
        .expect(404);
    client.post("Groups", with(group("g", &[]), json!({"note": "é".repeat(100_000)}))).expect(201);
    let all = server.audit_events("").to_string();
    assert!(!all.contains("hunter2") && !all.contains(TOKEN), "{all}");

    let events = server.audit_events("");
    let bodies: Vec<&str> = events
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|it| it["api_request_body"].as_str())
        .collect();
    assert!(bodies[0].contains("ada@example.com") && bodies[0].contains("[redacted]"));
    assert_eq!((bodies.len(), bodies[1]), (4, "[redacted]"));
    assert!((7000..8200).contains(&bodies[3].len()) && bodies[3].ends_with('…'));
}

fn each_operation_finds_exactly_the_events_of_its_type(database: &Database) {
    let server = database.start(&[]);
    let (_, ada) = server.add_user("ada");
    server.get("Users/nobody").expect(404);
    server.post("Groups", json!({"request_method": "GET"})).expect(400);
    server.delete(&ada).expect(204);
    let actions = |phrase: &str| pluck(&server.audit_events(phrase), "action");
    assert_eq!(actions("operation:create"), ["external_identity.provision", "user.create"]);
    assert_eq!(actions("operation:ACCESS"), ["external_identity.scim_api_failure"]);
    assert_eq!(actions("operation:remove+action:user"), ["user.remove_email"]);
    assert_eq!(actions("operation:create+operation:access").len(), 3);

    let types = pluck(&server.audit_events(""), "operation_type");
    for name in ["access", "authentication", "create", "modify", "remove", "restore", "transfer"] {
        let (own, others): (Vec<_>, Vec<_>) = types.iter().cloned().partition(|it| it == name);
        let found = |sign| {
            pluck(&server.audit_events(&format!("{sign}operation:{name}")), "operation_type")
        };
        assert_eq!((found(""), found("-")), (own, others));
    }
    server.get(&format!("{LOG}?phrase=operation:delete")).refused(422, "not one of access,");
}

#[test]
fn a_search_for_what_is_never_logged_is_a_finding() {
    let server = Launch::in_memory().start();
    for (phrase, is_reported) in [
        ("action:business.enable_open_scim", true),
        ("action:team+action:repo.*", true),
        ("operation:transfer", true),
        ("action:team.destroy", false),
        ("action:business", false),
        ("-action:repo", false),
    ] {
        let reply = server.get(&format!("{LOG}?phrase={phrase}"));
        assert_eq!(
            (reply.expect(200), reply.findings() == ["not-emulated"]),
            (json!([]), is_reported)
        );
    }
    let (strict, _) = server.sandbox(json!({"settings": {"mode": "strict"}}));
    strict.get(&format!("{LOG}?phrase=action:repo")).refused(501, "never logs such an event");
}

#[test]
fn an_event_keeps_only_the_start_of_a_long_path_or_method() {
    let server = Launch::in_memory().start();
    server.get(&format!("Users/{}", "x".repeat(60_000))).expect(404);
    Client::until_closed(server.raw(&format!(
        "{} {ROOT}/Users HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nAuthorization: Bearer {TOKEN}\r\n\r\n",
        "X".repeat(60_000)
    )));
    let events = server.audit_events("action:external_identity.scim_api_failure");
    assert!(events[1].is_object() && events.to_string().len() < 5000, "{events:.6000}");
}

#[test]
fn credentials_in_urls_and_under_the_names_of_keys_are_kept_nowhere() {
    let server = Launch::in_memory().start();
    let url = "https://ada:hunter2@example.com/?api-key=hunter2#access_token=hunter2";
    let client = server.header("referer", url).header("user-agent", &format!("sync (+{url})"));
    let extra =
        json!({"apiKey": "hunter2", "PRIVATE_KEY": "hunter2", "profileUrl": "http://a:hunter2@b/"});
    client.post("Users?accessKey=hunter2", with(user("ada"), extra)).expect(201);
    let journal = server.get("/_emulator/requests").text;
    for kept in [journal, server.audit_events("").to_string()] {
        assert!(kept.contains("[redacted]@example.com") && !kept.contains("hunter2"), "{kept}");
    }
    assert!(!server.log().contains("hunter2"));
}
