//! The rules `unread-pages`, `blind-retry` and `deleted-and-recreated`.

use super::*;

on_both_databases!(
    a_create_of_something_on_an_unread_page_gets_a_note,
    a_partial_read_alone_is_fine,
    a_blind_retry_gets_a_note_until_the_resource_is_looked_up,
    deleting_and_creating_again_gets_a_note,
    a_namesake_or_another_client_may_create_again,
);

const ORGS: &str = "/api/v3/admin/organizations";
const TEAMS: &str = "/api/v3/orgs/acme/teams";

fn org(login: &str) -> Value {
    json!({"login": login, "admin": "scim-admin"})
}

fn a_create_of_something_on_an_unread_page_gets_a_note(database: &Database) {
    let server = start(database, &[]);
    let org_members = format!("{ACME}/members?per_page=2");
    let team_members = format!("{TEAM}/members?per_page=2");
    for (list, method, path, body, status, message) in [
        ("Users", "POST", "Users", user("u35"), 409, r#"read 30 of the 40 in /Users"#),
        ("Groups?count=2", "POST", "Groups", group("old", &[]), 201, r#"the group "old" again"#),
        (&format!("{TEAMS}?per_page=2"), "POST", TEAMS, json!({"name": "Ops"}), 422, "acme/ops"),
        ("/api/v3/organizations?per_page=2", "POST", ORGS, org("Labs"), 422, r#""labs""#),
        (&org_members, "PUT", &format!("{ACME}/memberships/u3"), json!({}), 200, r#"add "u3""#),
        (&team_members, "PUT", &format!("{TEAM}/memberships/u3"), json!({}), 200, r#"add "u3""#),
    ] {
        server.read(list);
        server.send(method, path, &body).expect(status);
        expect_note(&server, "unread-pages", &[message, "stopped after request"]);
    }

    // A client that advances by the count that it asked for skips what the server left out.
    server.read("Users?count=10");
    server.read("Users?startIndex=21&count=20");
    server.post("Users", user("u15")).expect(409);
    expect_note(&server, "unread-pages", &["30 of the 40", "u15@example.com"]);

    server.read("Users?startIndex=2&count=100");
    server.post("Users", user("u0")).expect(409);
    expect_note(&server, "unread-pages", &["39 of the 40"]);

    // Only the latest read counts.
    server.read("Users?count=100");
    server.read("Users");
    server.post("Users", user("u35")).expect(409);
    expect_note(&server, "unread-pages", &["u35@example.com"]);
}

fn a_partial_read_alone_is_fine(database: &Database) {
    let server = start(database, &[]);
    server.read("Users?startIndex=1&count=2");
    // The first is new, the second was made after the read, and the third was on the page.
    server.add_user("ada");
    server.post("Users", user("ada")).expect(409);
    server.post("Users", user("u1")).expect(409);
    server.post("Users", user("u35")).expect(409);
    server.read(&filtered("Users", r#"userName eq "u35@example.com""#));
    expect_none(&server);

    server.read("Users?startIndex=31");
    server.read("Users");
    server.post("Users", user("u35")).expect(409);
    expect_none(&server);

    server.read(&format!("{ACME}/members?per_page=2"));
    server.read(&format!("{ACME}/memberships/u3"));
    server.put(&format!("{ACME}/memberships/u3"), json!({})).expect(200);
    server.read("Users?count=0");
    server.read("Users?count=1");
    server.header("user-agent", "the test").read("Users");
    server.post("Users", user("u35")).expect(409);
    expect_none(&server);

    // Another externalId makes it another person, or another group.
    server.read("Users?startIndex=1&count=2");
    server.post("Users", with(user("u35"), json!({"externalId": "other"}))).expect(409);
    server.put("Groups/old", group("old", &[])).expect(200);
    server.read("Groups?startIndex=1&count=2");
    server.create("Groups", with(group("old", &[]), json!({"externalId": "other"})));
    expect_none(&server);
}

fn a_blind_retry_gets_a_note_until_the_resource_is_looked_up(database: &Database) {
    let server = start(database, &[]);
    for (path, body, status, lookup) in [
        ("Users", user("ada"), 409, filtered("Users", r#"externalId eq "ext-ada""#)),
        ("Groups", group("new", &[]), 409, "Groups".into()),
        (TEAMS, json!({"name": "New"}), 422, "/api/v3/orgs/ACME/teams/new/members".into()),
        (ORGS, org("new"), 422, "/api/v3/orgs/new".into()),
    ] {
        let prefix = if path.starts_with('/') { path } else { "/" };
        server.add_fault(json!({"path": prefix, "disconnect": true, "when": "after"}));
        assert!(server.try_send("POST", path, body.to_string().as_bytes()).is_err());
        server.post(path, body.clone()).expect(status);
        // Neither another resource, nor the test's own look at this one, tells the client anything.
        server.read("Users/u1");
        server.header("user-agent", "the test").read(&lookup);
        let notes = server.notes();
        assert!(
            notes.len() == 1 && notes[0].starts_with("blind-retry: The client created"),
            "{notes:?}"
        );

        server.read(&lookup);
        expect_none(&server);
    }

    // The client gives up on a slow reply, and tries again while that is still held back.
    server.add_fault(json!({"delayMs": 60_000, "when": "after"}));
    let body = user("ada").to_string();
    let mut held = server.raw_post(&format!("Content-Length: {}", body.len()));
    std::io::Write::write_all(&mut held, body.as_bytes()).unwrap();
    let test = server.header("user-agent", "the test");
    eventually("it is noted as a blind retry", || {
        test.get("/api/v3/users/ada").status == 200
            && server.post("Users", user("ada")).status == 409
            && !server.notes().is_empty()
    });
    expect_note(&server, "blind-retry", &["an earlier request (POST"]);

    server.add_fault(json!({"status": 502, "when": "after"}));
    server.post("Users", user("ada")).expect(502);
    server.post("Users", with(user("ada"), json!({"externalId": "made-up-again"}))).expect(409);
    expect_note(&server, "blind-retry", &["ada@example.com"]);

    server.add_fault(json!({"delayMs": 1, "when": "after"}));
    for status in [201, 409] {
        server.post("Users", user("ben")).expect(status);
    }
    // A conflict is no blind retry if the first reply arrived, or if the first try was not stored.
    server.add_fault(json!({"status": 503}));
    for status in [503, 201, 409] {
        server.post("Users", user("ada")).expect(status);
    }
    expect_none(&server);
}

fn deleting_and_creating_again_gets_a_note(database: &Database) {
    let server = start(database, &[]);
    let renamed = with(user("u1"), json!({"userName": "new-name"}));
    for (deleted, path, body, message) in [
        (
            "Users/u1",
            "Users",
            renamed,
            "`active: false` instead would have kept it, with their repositories",
        ),
        ("Groups/eng", "Groups", group("eng", &[]), r#"unlinked from the team "acme/platform""#),
        ("Groups/old", "Groups", group("OLD", &[]), "loses its link"),
        (TEAM, TEAMS, json!({"name": "Ops"}), "It is a new team"),
    ] {
        server.delete(deleted).expect(204);
        server.post(path, body).expect(201);
        expect_note(&server, "deleted-and-recreated", &[message, &format!("{deleted})")]);
    }
}

fn a_namesake_or_another_client_may_create_again(database: &Database) {
    let server = start(database, &[]);
    server.delete("Users/u1").expect(204);
    server.create("Users", with(user("u1"), json!({"externalId": "a-namesake"})));
    server.add_group("u1", &[]);

    server.header("user-agent", "the test").delete("Users/u2").expect(204);
    server.add_user("u2");

    server.delete(TEAM).expect(204);
    server.post("/api/v3/orgs/labs/teams", json!({"name": "ops"})).expect(201);
    expect_none(&server);
}
