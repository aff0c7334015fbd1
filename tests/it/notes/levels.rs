//! Where notes appear at each level, and what they may not depend on.

use super::*;

fn server() -> Server {
    start(&Database::sqlite(), &[])
}

fn finding_headers(client: &Client) -> Vec<String> {
    let journal = client.read("/_emulator/requests");
    let headers = journal["requests"].as_array().unwrap().iter();
    headers
        .filter_map(|entry| entry["response"]["headers"]["x-emulator-findings"].as_str())
        .map(Into::into)
        .collect()
}

#[test]
fn a_note_is_no_finding_and_refuses_nothing_in_any_mode() {
    let server = server();
    for (rule, trigger) in TRIGGERS {
        for mode in ["lenient", "default", "strict"] {
            let (client, _) = server.sandbox(json!({"settings": {"mode": mode}}));
            trigger(&client);
            let report = client.read("/_emulator/findings");
            let expected =
                json!({"findings": [], "notes": [{"rule": rule, "level": "note", "count": 1}]});
            assert!(contains(&report, &expected), "{report}");
            assert_eq!(finding_headers(&client), [""; 0]);

            let id = &report["notes"][0]["example"]["request"];
            let journal = client.read("/_emulator/requests");
            assert_eq!(&journal["requests"].as_array().unwrap().last().unwrap()["id"], id);
            client.delete("/_emulator/findings").expect(204);
            assert_eq!(client.notes(), [""; 0], "{rule}");
        }
    }
    assert_eq!(server.notes(), [""; 0]);
    assert!(server.log().contains(r#"notes="put-drops-members""#));
}

#[test]
fn allow_turns_a_note_off_and_warn_makes_it_a_finding() {
    let server = server();
    for (rule, trigger) in TRIGGERS {
        let (allowing, _) = server.sandbox(json!({"settings": {"allow": rule}}));
        trigger(&allowing);
        let report = allowing.read("/_emulator/findings");
        assert!(contains(&report, &json!({"findings": [], "notes": []})), "{report}");

        let (warning, _) = server.sandbox(json!({"settings": {"warn": rule}}));
        trigger(&warning);
        let report = warning.read("/_emulator/findings");
        let expected = json!({"findings": [{"rule": rule, "level": "warn"}], "notes": []});
        assert!(contains(&report, &expected), "{report}");
        // A lookup may still withdraw these two, so the reply to the create cannot name them.
        let is_provisional = matches!(rule, "unread-pages" | "blind-retry");
        assert_eq!(finding_headers(&warning), Vec::from_iter((!is_provisional).then_some(rule)));
    }
}

#[test]
fn a_denied_note_only_warns_and_says_so() {
    let server = start(&Database::sqlite(), &["--deny", "changed-external-id"]);
    let reply = server.patch("Users/u1", op("replace", "externalId", json!("other")));
    assert_eq!((reply.status, reply.findings()), (200, vec!["changed-external-id"]));
    let warning = "changed-external-id is a note and never refuses a request, so it warns instead";
    assert!(server.log().contains(warning));
    assert_eq!(
        server.post("/_emulator/sandboxes", json!({})).expect(201)["warnings"],
        json!([warning])
    );
}

#[test]
fn a_note_outlives_the_journal() {
    let server = server();
    server.delete("Users/u1").expect(204);
    for _ in 0..1001 {
        server.read("/api/v3/meta");
    }
    assert_eq!(server.read("/_emulator/requests?method=DELETE")["requests"], json!([]));
    server.add_user("u1");
    expect_note(&server, "deleted-and-recreated", &["request 1 (DELETE /api/v3/scim/v2/Users/u1)"]);
}

#[test]
fn a_reset_or_an_import_starts_a_new_story() {
    let server = server();
    server.delete("Users/u1").expect(204);
    server.import(json!({}));
    server.add_user("u1");
    expect_none(&server);

    server.delete(&server.add_user("ada").1).expect(204);
    reset(&server);
    server.add_user("ada");
    expect_none(&server);
}

#[test]
fn a_story_never_has_a_token() {
    let server = server();
    let body = with(group("g", &[]), json!({"displayName": TOKEN}));
    server.add_fault(json!({"status": 504, "when": "after"}));
    server.post("Groups", body.clone()).expect(504);
    server.post("Groups", body).expect(409);
    server.patch("Users/u1", op("replace", "externalId", json!(TOKEN))).expect(200);
    let notes = server.notes();
    assert!(notes.len() == 2 && !notes.concat().contains(TOKEN), "{notes:#?}");
}
