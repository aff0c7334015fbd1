//! Changes of many members, which are bounded, and log their events in steps.

use crate::support::*;

on_both_databases!(
    a_change_beyond_the_limit_is_refused_whole,
    a_large_change_logs_every_event_once,
    events_that_could_not_be_logged_are_kept,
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
    let most = if database.is_sqlite() { 30 } else { 10 };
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
    assert_eq!(database.sql("SELECT batch FROM audit_backlog"), [""; 0]);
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

fn events_that_could_not_be_logged_are_kept(database: &Database) {
    let (refuse, accept) = match database.is_sqlite() {
        true => (
            "CREATE TRIGGER late BEFORE INSERT ON audit_events WHEN new.user_key = 'u1100' BEGIN SELECT RAISE(ABORT, 'late'); END",
            "DROP TRIGGER late",
        ),
        false => (
            "ALTER TABLE audit_events ADD CONSTRAINT late CHECK (user_key <> 'u1100')",
            "ALTER TABLE audit_events DROP CONSTRAINT late",
        ),
    };
    let server = database.start(&[]);
    server.import(seed(0));
    database.sql(refuse);
    server.patch("Groups/g", add(USERS)).expect(204);
    assert!(server.log().contains("may still be waiting"));
    drop(server);
    database.sql(accept);
    let server = database.start(&[]);
    assert_eq!(database.sql("SELECT batch FROM audit_backlog"), [""; 0]);
    assert_eq!(pluck(&server.audit_events("action:external_group.add_member"), "user"), ids(USERS));
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn what_was_read_ahead_gives_way_to_a_write_in_between() {
    let Some(database) = Database::postgres() else { return };
    let replicas = [(); 3].map(|()| database.start(&[]));
    replicas[0].import(seed(0));
    let waiting = || {
        database
            .sql("SELECT mode FROM pg_locks WHERE NOT granted AND relation = 'instance'::regclass")
            .len()
    };
    std::thread::scope(|scope| {
        database.while_holding("LOCK TABLE instance IN EXCLUSIVE MODE", || {
            let requests = [
                ("PATCH", "Users/u3".to_owned(), set_active(false), 200),
                ("PUT", format!("{ACME}/memberships/u4"), json!({}), 200),
                ("PATCH", "Groups/g".to_owned(), add(USERS), 204),
            ];
            for (index, (method, path, body, status)) in requests.into_iter().enumerate() {
                let client = Client::clone(&replicas[index]);
                scope.spawn(move || client.send(method, &path, &body).expect(status));
                eventually("it waits for the lock", || waiting() == index + 1);
            }
        });
    });
    let joined = pluck(&replicas[0].audit_events("action:org.add_member+org:acme"), "scim_user_id");
    assert_eq!(joined[..7], ["u4", "u0", "u1", "u2", "u5", "u6", "u8"]);
}

#[test]
fn the_teams_below_a_deleted_one_are_bounded() {
    let server = Launch::in_memory().args(&["--max-member-changes", "1200"]).start();
    let logins: Vec<String> = (0..101).map(|n| format!("u{n}")).collect();
    let teams = json!([
        {"name": "top"}, {"name": "wide", "parent": "top"}, {"name": "a", "parent": "wide"}, {"name": "b", "parent": "wide"},
        {"name": "full"}, {"name": "c", "parent": "full", "members": logins},
    ]);
    server
        .import(with(seed_of(101), json!({"organizations": [{"login": "acme", "teams": teams}]})));
    let delete = |slug: &str| server.delete(&format!("{ACME}/teams/{slug}"));
    for slug in ["top", "full"] {
        assert!(delete(slug).text.contains("more than 2 teams or 100 of their members"), "{slug}");
    }
    assert_eq!(["wide", "top", "c", "full"].map(|slug| delete(slug).status), [204; 4]);
}
