//! Requests that change the membership of many users.

use crate::support::*;

on_both_databases!(
    a_change_beyond_the_limit_is_refused_whole,
    a_large_change_logs_every_event_once,
    a_change_whose_events_cannot_be_stored_is_rolled_back,
    a_sandbox_refuses_a_change_whose_events_do_not_fit,
);

const USERS: usize = 1200;

fn ids(count: usize) -> Vec<String> {
    (0..count).map(|n| format!("u{n}")).collect()
}

fn add(count: usize) -> Value {
    op("add", "members", ids(count).iter().map(|id| json!({"value": id})).collect())
}

fn seed(members: usize) -> Value {
    let parts = json!({
        "groups": [{"id": "g", "displayName": "g", "members": ids(members)}],
        "organizations": [
            {"login": "acme", "members": ["u7"], "teams": [{"name": "a", "group": "g"}, {"name": "b", "group": "g"}, {"name": "free"}]},
            {"login": "other", "teams": [{"name": "c", "group": "g"}]},
        ],
    });
    with(seed_of(USERS), parts)
}

fn a_change_beyond_the_limit_is_refused_whole(database: &Database) {
    let server = database.start(&["--max-member-changes", "30"]);
    let most = 30;
    server.import(seed(31));
    let before = server.export();
    for reply in [
        server.patch("Groups/g", add(31 + most + 1)),
        server.patch("Groups/g", add(USERS)),
        server.patch("Groups/g", op("remove", "members", Value::Null)),
        server.post(
            "Groups",
            with(group("new", &[]), json!({"members": add(most + 1)["Operations"][0]["value"]})),
        ),
        server.delete("Groups/g"),
        server.delete(&format!("{ACME}/teams/a")),
        server.delete(&format!("{ACME}/teams/a/external-groups")),
        server.patch(&format!("{ACME}/teams/free/external-groups"), json!({"group_id": 1})),
    ] {
        reply.refused(400, "raise --max-member-changes");
    }
    assert_eq!(server.export(), before);
    // Those who are members already do not count.
    server.patch("Groups/g", add(31 + most)).expect(200);
    database.start(&["--max-member-changes", "off"]).patch("Groups/g", add(USERS)).expect(204);
}

fn a_large_change_logs_every_event_once(database: &Database) {
    let server = database.start(&[]);
    server.import(seed(0));
    server.patch("Users/u9", set_active(false)).expect(200);
    server.patch("Groups/g", add(USERS)).expect(204);
    let newest = server.read("/api/v3/enterprises/acme/audit-log?per_page=1");
    assert_eq!(newest[0]["action"], "external_group.scim_api_success");
    server.delete("Groups/g").expect(204);

    let but = |left_out: &[&str]| {
        ids(USERS).into_iter().filter(|id| !left_out.contains(&id.as_str())).collect::<Vec<_>>()
    };
    let about = |phrase: &str| pluck(&server.audit_events(phrase), "scim_user_id");
    assert_eq!(about("action:external_group.add_member"), but(&[]));
    for verb in ["add", "remove"] {
        assert_eq!(about(&format!("action:org.{verb}_member+org:acme")), but(&["u7", "u9"]));
        assert_eq!(about(&format!("action:team.{verb}_member+org:other")), but(&["u9"]));
        let own = server.audit_events(&format!("action:team.{verb}_member+user:u1100"));
        assert_eq!(pluck(&own, "team"), ["acme/a", "acme/b", "other/c"]);
    }
}

fn a_change_whose_events_cannot_be_stored_is_rolled_back(database: &Database) {
    let server = database.start(&[]);
    server.import(seed(0));
    let before = server.export();
    database.sql(database.pick(
        "CREATE TRIGGER late BEFORE INSERT ON audit_events WHEN new.user_key = 'u1100' BEGIN SELECT RAISE(ABORT, 'late'); END",
        "ALTER TABLE audit_events ADD CONSTRAINT late CHECK (user_key <> 'u1100')",
    ));
    server.patch("Groups/g", add(USERS)).refused(500, "late");
    assert_eq!(server.export(), before);
    assert_eq!(server.audit_events(""), json!([]));
}

fn a_sandbox_refuses_a_change_whose_events_do_not_fit(database: &Database) {
    let server = database.start(&["--sandbox-memory", "16"]);
    let organization =
        |n| json!({"login": format!("org{n}"), "teams": [{"name": "t", "group": "g"}]});
    let parts = json!({
        "groups": [{"id": "g", "displayName": "g"}],
        "organizations": (0..20).map(organization).collect::<Value>(),
    });
    let created = server.post("/_emulator/sandboxes", json!({"seed": with(seed_of(2000), parts)}));
    let sandbox = server.token(created.expect(201)["token"].as_str().unwrap());
    sandbox.patch("Groups/g", add(2000)).refused(507, "Nothing was stored");
    assert_eq!(sandbox.member_ids("Groups/g"), [""; 0]);
    assert_eq!(sandbox.audit_events(""), json!([]));

    // The memory that the refused change took is free again, for this sandbox and for others.
    sandbox.patch("Groups/g", add(10)).expect(200);
    assert_eq!(sandbox.audit_events("action:team.add_member").as_array().unwrap().len(), 200);
    server.post("/_emulator/sandboxes", json!({"seed": seed_of(5000)})).expect(201);
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn there_is_no_limit_by_default() {
    let database = Database::postgres().unwrap();
    let server = database.start(&[]);
    server.import(with(seed_of(20_001), json!({"groups": [{"id": "g", "displayName": "g"}]})));
    server.patch("Groups/g", add(20_001)).expect(204);
    assert_eq!(server.member_ids("Groups/g").len(), 20_001);
}

#[test]
fn the_members_of_the_teams_below_a_deleted_one_count_once_each() {
    let server = Launch::in_memory().args(&["--max-member-changes", "30"]).start();
    let teams = json!([
        {"name": "top", "members": ["u30"]},
        {"name": "middle", "parent": "top", "members": ids(30)},
        {"name": "bottom", "parent": "middle", "members": ids(30)},
    ]);
    server.import(with(seed_of(31), json!({"organizations": [{"login": "acme", "teams": teams}]})));
    let before = server.export();
    server.delete(&format!("{ACME}/teams/top")).refused(400, "31 users, and the limit is 30");
    assert_eq!(server.export(), before);
    server.delete(&format!("{ACME}/teams/middle")).expect(204);
    assert_eq!(pluck(&server.read(&format!("{ACME}/teams")), "name"), ["top"]);
}
