//! The rules `put-drops-members`, `changed-external-id` and `needless-writes`.

use super::*;

on_both_databases!(
    a_put_without_members_gets_a_note_if_it_removes_any,
    another_external_id_gets_a_note_but_a_first_one_does_not,
    many_writes_that_change_nothing_get_a_note,
);

fn a_put_without_members_gets_a_note_if_it_removes_any(database: &Database) {
    let server = start(database, &[]);
    let without_members = |name| with(group(name, &[]), json!({"members": null}));
    server.put("Groups/eng", without_members("eng")).expect(200);
    expect_note(
        &server,
        "put-drops-members",
        &[r#"the group "eng""#, "2 members", r#""u1", "u2""#],
    );

    server.put("Groups/old", without_members("old")).expect(200);
    server.put("Groups/eng", group("eng", &[])).expect(200);
    server.create("Groups", without_members("new"));
    expect_none(&server);
}

fn another_external_id_gets_a_note_but_a_first_one_does_not(database: &Database) {
    let server = start(database, &[]);
    let change = || op("replace", "externalId", json!("other"));
    server.patch("Users/u1", change()).expect(200);
    expect_note(
        &server,
        "changed-external-id",
        &[r#"from "ext-u1" to "other""#, r#"account "u1""#],
    );
    server
        .put("Groups/eng", with(group("eng", &["u1"]), json!({"externalId": "other"})))
        .expect(200);
    expect_note(&server, "changed-external-id", &[r#"the group "eng""#]);

    server.patch("Groups/old", change()).expect(200);
    server.put("Users/u1", with(user("u1"), json!({"userName": "renamed"}))).expect(200);
    server.patch("Users/u1", op("replace", "externalId", json!("ext-u2"))).expect(409);
    expect_none(&server);
}

fn many_writes_that_change_nothing_get_a_note(database: &Database) {
    let server = start(database, &[]);
    for (method, path, body) in [
        ("PATCH", "Users/u1", set_active(true)),
        ("PATCH", "Groups/eng", op("add", "members", members(&["u1"]))),
        ("PUT", "Groups/eng", group("eng", &["u1", "u2"])),
        ("PATCH", TEAM, json!({"name": "ops"})),
        ("PUT", &format!("{TEAM}/memberships/u1"), json!({})),
        ("DELETE", &format!("{TEAM}/memberships/u9"), Value::Null),
        ("PUT", &format!("{ACME}/memberships/u1"), json!({})),
        ("PATCH", &format!("{ACME}/teams/platform/external-groups"), json!({"group_id": 1})),
    ] {
        for _ in 0..20 {
            assert_eq!(server.notes(), [""; 0]);
            assert!(server.send(method, path, &body).status < 300, "{path}");
        }
        expect_note(&server, "needless-writes", &["changed nothing", "20 of the client's last 30"]);
    }
}

#[test]
fn an_echo_of_each_change_and_retries_of_lost_replies_are_fine() {
    let server = start(&Database::sqlite(), &[]);
    for n in 0..40 {
        for _ in 0..2 {
            server.patch(&format!("Users/u{n}"), set_active(false)).expect(200);
        }
    }
    expect_none(&server);

    server.add_fault(json!({"status": 502, "when": "after", "times": 30}));
    while server.patch("Users/u1", set_active(false)).status != 200 {}
    expect_none(&server);
}

#[test]
fn a_member_who_keeps_leaving_and_coming_back_gets_a_note() {
    let server = start(&Database::sqlite(), &[]);
    let membership = |place: &str| {
        let path = format!("{place}/memberships/u3");
        [("DELETE", path.clone(), Value::Null), ("PUT", path, json!({}))]
    };
    let link = format!("{ACME}/teams/platform/external-groups");
    let in_group = [op("remove", "members", Value::Null), op("add", "members", members(&["u1"]))]
        .map(|body| ("PATCH", "Groups/eng".to_owned(), body));
    let cycle = |requests: &[(&str, String, Value)], reads: bool| {
        assert_eq!(server.notes(), [""; 0]);
        for (method, path, body) in requests {
            assert!(server.send(method, path, body).status < 300, "{path}");
            if reads {
                server.read("Groups/eng");
            }
        }
    };
    for (requests, message) in [
        (in_group.clone(), r#""u1" from the group "eng""#),
        (membership(TEAM), r#""u3" from the team "acme/ops""#),
        (membership(ACME), r#""u3" from the organization "acme""#),
        (
            [("DELETE", link.clone(), Value::Null), ("PATCH", link, json!({"group_id": 1}))],
            "linked group",
        ),
    ] {
        for _ in 0..3 {
            cycle(&requests, false);
        }
        expect_note(&server, "needless-writes", &[message, "again 3 times"]);
    }

    // With a read before each write, these may be syncs whose source has changed in between.
    for _ in 0..8 {
        cycle(&in_group, true);
    }
    expect_note(&server, "needless-writes", &["again 8 times"]);
}
