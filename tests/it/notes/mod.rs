//! Notes about bugs that span requests. Each rule has traffic that triggers it, and near misses.

mod correct_syncs;
mod creates;
mod levels;
mod retries;
mod writes;

use crate::support::*;

const TEAM: &str = "/api/v3/orgs/acme/teams/ops";

type Trigger = fn(&Client);

/// The shortest traffic that breaks each rule in [`company`].
pub const TRIGGERS: [(&str, Trigger); 7] = [
    ("early-retry", |client| {
        client.add_fault(json!({"status": 429, "retryAfter": 3600}));
        client.post("Users", user("ada")).expect(429);
        client.add_user("ada");
    }),
    ("unread-pages", |client| {
        client.read("Users");
        client.post("Users", user("u35")).expect(409);
    }),
    ("blind-retry", |client| {
        client.add_fault(json!({"status": 504, "when": "after"}));
        client.post("Users", user("ada")).expect(504);
        client.post("Users", user("ada")).expect(409);
    }),
    ("deleted-and-recreated", |client| {
        client.delete("Users/u1").expect(204);
        client.add_user("u1");
    }),
    ("put-drops-members", |client| {
        client.put("Groups/eng", with(group("eng", &[]), json!({"members": null}))).expect(200);
    }),
    ("changed-external-id", |client| {
        client.put("Users/u1", with(user("u1"), json!({"externalId": "other"}))).expect(200);
    }),
    ("needless-writes", |client| {
        for name in (0..20).map(|n| format!("u{n}")) {
            client.put(&format!("Users/{name}"), user(&name)).expect(200);
        }
    }),
];

/// Returns a seed of forty users, a group with a linked team, and a team with direct members.
fn company() -> Value {
    let names = || (0..40).map(|n| format!("u{n}"));
    json!({
        "users": names().map(|name| with(user(&name), json!({"id": name}))).collect::<Value>(),
        "groups": [
            {"id": "eng", "displayName": "eng", "externalId": "ext-eng", "members": ["u1", "u2"]},
            {"id": "ops", "displayName": "ops"},
            {"id": "old", "displayName": "old"},
        ],
        "organizations": [
            {"login": "acme", "members": ["u1", "u2", "u3"], "teams": [
                {"name": "platform", "group": "eng"},
                {"name": "docs"},
                {"name": "ops", "members": ["u1", "u2", "u3"]},
            ]},
            {"login": "sales"},
            {"login": "labs"},
        ],
    })
}

fn start(database: &Database, flags: &[&str]) -> Server {
    database.launch(flags).args(&["--seed-json", &company().to_string()]).start()
}

/// Asserts that the only note is of `rule` and has all of `parts` in its message, and then resets.
#[track_caller]
fn expect_note(client: &Client, rule: &str, parts: &[&str]) {
    let notes = client.notes();
    assert!(notes.len() == 1 && notes[0].starts_with(&format!("{rule}: ")), "{notes:#?}");
    for part in parts {
        assert!(notes[0].contains(part), "no {part:?} in {}", notes[0]);
    }
    reset(client);
}

/// Asserts that there is no note, and then resets.
#[track_caller]
fn expect_none(client: &Client) {
    assert_eq!(client.notes(), [""; 0]);
    reset(client);
}

fn reset(client: &Client) {
    client.post("/_emulator/reset", Value::Null).expect(204);
}
