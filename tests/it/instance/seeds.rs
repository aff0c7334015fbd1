use crate::support::*;

on_both_databases!(
    a_seed_is_applied_once,
    a_seed_never_replaces_existing_data,
    a_bad_seed_stores_nothing,
    teams_and_members_are_seeded_and_exported,
);

fn a_seed_is_applied_once(database: &Database) {
    drop(database.start(&[]));
    let server = database.start(&["--mode", "strict", "--seed-json", &seed_of(1).to_string()]);
    server.delete("Users/u0").expect(204);
    drop(server);
    assert_eq!(database.start(&["--seed", COMPANY]).read("Users")["totalResults"], 0);
}

fn a_seed_never_replaces_existing_data(database: &Database) {
    database.start(&[]).add_user("ada");
    let server = database.start(&["--seed", COMPANY]);
    assert_eq!(server.listed("Users", "userName"), ["ada@example.com"]);
    assert!(server.log().contains("the seed was not applied"));
}

fn a_bad_seed_stores_nothing(database: &Database) {
    let seed = json!({"users": [{"userName": "ada"}], "groups": [{"displayName": "Eng", "members": ["ada", "ben"]}]});
    let refusal =
        database.launch(&["--seed", "seed.json"]).file("seed.json", seed.to_string()).refusal();
    assert_eq!(
        refusal,
        "seed.json: groups[0]: members[1] is \"ben\", which is not the userName or id of any user."
    );
    assert_eq!(database.start(&["--seed", COMPANY]).read("Users")["totalResults"], 6);
}

fn teams_and_members_are_seeded_and_exported(database: &Database) {
    let server = database.start(&[]);
    let teams = json!([
        {"name": "Web", "parent": "All Staff", "members": ["u1", {"login": "U2", "role": "maintainer"}]},
        {"name": "All Staff", "description": "Everyone", "notificationSetting": "notifications_disabled"},
    ]);
    let acme =
        json!({"login": "acme", "members": [{"login": "u0", "role": "admin"}], "teams": teams});
    server.import(with(seed_of(4), json!({"organizations": [acme]})));
    assert_eq!(server.logins(&format!("{ACME}/members")), ["u0", "u1", "u2"]);
    assert_eq!(server.logins(&format!("{ACME}/teams/web/members?role=maintainer")), ["u2"]);
    server.post(&format!("{ACME}/teams"), json!({"name": "Made", "parent_team_id": 1})).expect(201);
    server.patch("Users/u1", set_active(false)).expect(200);
    server.delete("Users/u2").expect(204);

    let shown = || {
        ["members", "teams", "teams/all-staff", "teams/web/members"]
            .map(|path| server.read(&format!("{ACME}/{path}")))
    };
    let (state, before) = (server.export(), shown());
    assert!(contains(
        &before[2],
        &json!({"privacy": "closed", "description": "Everyone", "members_count": 3})
    ));
    server.import(state.clone());
    assert_eq!((server.export(), shown()), (state, before));
}

#[test]
fn a_bad_team_in_a_seed_is_named() {
    let server = Launch::in_memory().start();
    for (team, cause) in [
        (json!({"members": ["ghost"]}), "members[0] is \"ghost\""),
        (json!({"members": [{"login": "u0", "role": "admin"}]}), "not member or maintainer"),
        (json!({"members": ["u0", {"login": "u0", "role": "maintainer"}]}), "a second role"),
        (json!({"members": ["u0"], "group": "g"}), "cannot have members of its own"),
        (json!({"parent": "ghost"}), "not the slug or name of any team"),
        (json!({"parent": "b"}), "inside itself"),
        (json!({"parent": "a", "group": "g"}), "linked to a group"),
        (json!({"privacy": "open"}), "secret, closed"),
    ] {
        let acme =
            json!({"login": "acme", "teams": [{"name": "a"}, with(team, json!({"name": "b"}))]});
        let seed =
            with(seed_of(1), json!({"groups": [{"displayName": "g"}], "organizations": [acme]}));
        let reply = server.put("/_emulator/state", seed);
        reply.refused(400, "organizations[0]: teams[1]: ");
        reply.refused(400, cause);
    }
}

#[test]
fn a_seed_saved_on_windows_loads() {
    let text =
        format!("\u{FEFF}{}", std::fs::read_to_string(COMPANY).unwrap().replace('\n', "\r\n"));
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        let server =
            Launch::in_memory().args(&["--seed", "seed.json"]).file("seed.json", bytes).start();
        assert_eq!(server.listed("Users", "displayName")[2], "Chloé Martin");
    }
}

#[test]
fn the_seed_in_the_docs_loads() {
    let docs = include_str!("../../../docs/reference/seeds.md");
    let seed = docs.split("```json").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let server = Launch::in_memory().env("GHES_SCIM_SEED_JSON", seed).start();
    assert_eq!(pluck(&server.read("/api/v3/orgs/acme/teams/platform/members"), "login"), ["ada"]);
}
