use crate::support::*;

on_both_databases!(
    an_export_from_sqlite_imports_unchanged,
    a_bad_import_names_its_entry_and_keeps_the_old_state,
    reset_returns_to_the_seed_and_clears_the_rest,
    a_large_import_logs_its_progress,
);

fn an_export_from_sqlite_imports_unchanged(database: &Database) {
    let source = Launch::in_memory()
        .args(&["--seed", COMPANY, "--base-url", "http://ghes.test", "--idp", "entra"])
        .start();
    let people = source.listed("Users", "id");
    source.delete(&format!("Users/{}", people[1])).expect(204);
    source
        .patch(&format!("Users/{}", people[5]), op("replace", "userName", json!("finn")))
        .expect(200);
    source.delete(&format!("Groups/{}", source.listed("Groups", "id")[1])).expect(204);
    let exported = source.get("/_emulator/state").text;

    let server = database.start(&["--mode", "strict", "--base-url", "http://ghes.test"]);
    server.add_user("replaced");
    server.send_bytes("PUT", "/_emulator/state", &exported).expect(204);
    assert_eq!(server.get("/_emulator/state").text, exported);
    for path in [
        "Users",
        "Groups",
        "/_emulator/accounts",
        "/api/v3/users",
        "/api/v3/orgs/acme/external-groups",
    ] {
        assert_eq!(server.read(path), source.read(path), "{path}");
    }
    server.post("Users", user("finn")).refused(409, "suspended user");
    server.patch(&format!("Users/{}", people[5]), set_active(true)).expect(200);
    assert!(
        pluck(&server.read("/api/v3/orgs/acme/teams/platform/members"), "login")
            .contains(&"finn".into())
    );
    server.add_group("New", &[&server.add_user("new").0]);
}

fn a_bad_import_names_its_entry_and_keeps_the_old_state(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let before = server.export();
    let second = |user: Value| json!({"users": [{"userName": "a", "externalId": "e", "id": "i", "account": {"id": 7}}, user]});
    let twins = json!([{"displayName": "G"}, {"displayName": "g"}]);
    let teams =
        |teams: Value| json!({"groups": twins, "organizations": [{"login": "o", "teams": teams}]});
    for (state, cause) in [
        (json!([]), "Expected a JSON object"),
        (json!({"user": []}), "unknown field `user`"),
        (json!({"version": 99, "widgets": []}), "The format version is 99"),
        (json!({"users": {}}), "users: invalid type"),
        (second(json!("b")), "users[1]: the body must be an object"),
        (second(json!({})), "users[1]: userName is required"),
        (second(json!({"userName": "A"})), "users[1]: The userName \"a\" is taken by users[0]"),
        (
            second(json!({"userName": "a@example.com"})),
            "users[1]: The login \"a\" is taken by users[0]",
        ),
        (second(json!({"userName": "b", "externalId": "e"})), "users[1]: The externalId"),
        (second(json!({"userName": "b", "id": "i"})), "users[1]: The id \"i\" is taken"),
        (second(json!({"userName": "b", "id": "a\"b"})), "users[1]: The id"),
        (
            second(json!({"userName": "b", "account": {"id": 7}})),
            "users[1]: account.id 7 is used twice",
        ),
        (
            second(json!({"userName": "b", "account": {"id": 1}})),
            "users[1]: account.id must be between 2",
        ),
        (second(json!({"userName": "b!"})), "users[1]: userName \"b!\" gives the login \"b-\""),
        (second(json!({"userName": "scim-admin"})), "users[1]: The login scim-admin"),
        (second(json!({"userName": "b", "emails": [{"value": "b"}]})), "emails[0].value is \"b\""),
        (
            second(json!({"userName": "b", "meta": {"created": "today"}})),
            "users[1]: meta.created: \"today\" is not a time",
        ),
        (
            json!({"groups": [{"displayName": "G", "member": []}]}),
            "groups[0]: member: unknown field",
        ),
        (json!({"groups": [{"displayName": "a\0"}]}), "groups[0]: displayName contains a NUL"),
        (
            json!({"accounts": [{"login": "a"}], "organizations": [{"login": "A"}]}),
            "organizations[0]: The login \"a\" is taken by accounts[0]",
        ),
        (
            teams(json!([{"name": "T", "group": "none"}])),
            "organizations[0]: teams[0]: The team's group is \"none\"",
        ),
        (teams(json!([{"name": "T", "group": "G"}])), "Several groups"),
        (
            teams(json!([{"name": "Équipe A"}, {"name": "equipe-a"}])),
            "teams[1]: The slug \"equipe-a\" is taken by teams[0]",
        ),
    ] {
        server.put("/_emulator/state", state).refused(400, cause);
    }
    assert_eq!(server.export(), before);
}

fn reset_returns_to_the_seed_and_clears_the_rest(database: &Database) {
    let server = database.start(&["--seed", COMPANY, "--rate-limit", "5"]);
    let seeded = server.export();
    server.post("Users", with(user("ada"), json!({"title": "Dr"}))).expect(201);
    server.post("/_emulator/faults", json!({"status": 500})).expect(201);
    server.post("/_emulator/reset", Value::Null).expect(204);
    assert_eq!(server.export(), seeded);
    for list in ["requests", "findings", "faults"] {
        assert_eq!(server.read(&format!("/_emulator/{list}"))[list], json!([]));
    }
    assert_eq!(server.read("/api/v3/rate_limit")["rate"]["used"], 0);
    assert_eq!(server.audit_events(""), json!([]));

    let unseeded = database.start(&[]);
    unseeded.post("/_emulator/reset", Value::Null).expect(204);
    assert_eq!(
        unseeded.export(),
        json!({"version": 2, "users": [], "groups": [], "accounts": [], "organizations": []})
    );
}

fn a_large_import_logs_its_progress(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(10_001));
    assert!(server.log().contains("importing: 10000 of 10001 users"));
    assert_eq!(server.listed("Users?startIndex=10000", "id"), ["u9999", "u10000"]);
    assert_eq!(server.export()["users"].as_array().unwrap().len(), 10_001);
}
