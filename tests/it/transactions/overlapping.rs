//! Requests that overlap must give the result of one order or the other.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use crate::support::*;

on_both_databases!(
    a_suspension_is_logged_after_the_large_change_that_it_follows,
    one_who_becomes_a_direct_member_during_an_unlink_is_not_logged_as_removed,
    a_patch_behind_an_import_adds_nobody_whom_it_does_not_name,
    a_request_behind_an_import_does_not_reach_whatever_has_its_old_id,
    a_large_change_gets_its_turn_among_other_large_changes,
    a_large_change_gets_its_turn_behind_an_import_that_takes_the_whole_body_budget,
    a_failed_read_is_answered_during_a_write_and_logged_afterwards,
    a_write_has_the_time_at_which_it_got_the_lock,
);

/// Enough for a change to take three batches of statements, which hold 250 rows each.
const MANY: usize = 600;

fn ids(range: std::ops::Range<usize>) -> Vec<String> {
    range.map(|n| format!("u{n}")).collect()
}

fn change_members(verb: &str, ids: &[String]) -> Value {
    op(verb, "members", ids.iter().map(|id| json!({"value": id})).collect())
}

/// Returns a seed in which the team `acme/team` is linked to the group `g`.
fn linked(users: usize, members: usize) -> Value {
    let parts = json!({
        "groups": [{"id": "g", "displayName": "g", "members": ids(0..members)}],
        "organizations": [{"login": "acme", "teams": [{"name": "team", "group": "g"}]}],
    });
    with(seed_of(users), parts)
}

fn organization_events(server: &Server, login: &str) -> Vec<String> {
    pluck(&server.audit_events(&format!("action:org+user:{login}")), "action")
}

/// Lets a request get as far as it can without the lock. If the pause is too short, the test takes
/// another legal order, and still passes.
fn pause() {
    std::thread::sleep(Duration::from_millis(700));
}

/// Sends `request` while an import waits for the lock, so that it starts before the import and ends
/// after it.
fn behind_import(
    database: &Database,
    server: &Client,
    state: Value,
    request: impl FnOnce() -> Reply + Send,
) -> Reply {
    std::thread::scope(|scope| {
        let request = database.while_locked(|| {
            scope.spawn(|| server.import(state));
            pause();
            let request = scope.spawn(request);
            pause();
            request
        });
        request.join().unwrap()
    })
}

fn a_suspension_is_logged_after_the_large_change_that_it_follows(database: &Database) {
    let server = database.start(&[]);
    server.import(linked(MANY, 0));
    let last = format!("u{}", MANY - 1);
    std::thread::scope(|scope| {
        scope.spawn(|| server.patch("Groups/g", change_members("add", &ids(0..MANY))).expect(204));
        eventually("the last is a member", || {
            server.get(&format!("{ACME}/members/{last}")).status == 204
        });
        server.patch(&format!("Users/{last}"), set_active(false)).expect(200);
    });
    assert_eq!(organization_events(&server, &last), ["org.add_member", "org.remove_member"]);
}

fn one_who_becomes_a_direct_member_during_an_unlink_is_not_logged_as_removed(database: &Database) {
    let server = database.start(&[]);
    server.import(linked(MANY, MANY));
    let is_unlinked = AtomicBool::new(false);
    let mut direct = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let reply = server.delete(&format!("{ACME}/teams/team/external-groups"));
            is_unlinked.store(true, SeqCst);
            reply.expect(204);
        });
        for login in ids(0..MANY) {
            server.put(&format!("{ACME}/memberships/{login}"), json!({})).expect(200);
            direct.push(login);
            if is_unlinked.load(SeqCst) {
                break;
            }
        }
    });
    assert_eq!(server.logins(&format!("{ACME}/members?per_page=100")), direct);
    for login in &direct {
        // Either they never left, or they left with the team and were added again.
        let events = organization_events(&server, login);
        assert!(
            events.is_empty() || events == ["org.remove_member", "org.add_member"],
            "{login}: {events:?}"
        );
    }
}

fn a_patch_behind_an_import_adds_nobody_whom_it_does_not_name(database: &Database) {
    let server = database.start(&["--warn", "unknown-member"]);
    server.import(linked(1200, 0));
    let mut state = linked(1200, 0);
    for n in 0..5 {
        state["users"][n] = json!({"id": format!("other{n}"), "userName": format!("other{n}")});
    }
    let add = || server.patch("Groups/g", change_members("add", &ids(0..1200)));
    behind_import(database, &server, state, add).expect(204);
    let members = server.member_ids("Groups/g");
    assert!(members == ids(5..1200) || members.is_empty(), "{:?}", &members[..10]);
}

fn a_request_behind_an_import_does_not_reach_whatever_has_its_old_id(database: &Database) {
    let server = database.start(&[]);
    let state = |organization: &str, team: &str| {
        let parts = json!({
            "groups": [{"displayName": "g"}],
            "organizations": [{"login": organization, "teams": [{"name": team}]}],
        });
        with(seed_of(1), parts)
    };
    for (method, path, body) in [
        ("DELETE", "teams/doomed", Value::Null),
        ("PATCH", "teams/doomed", json!({"name": "renamed"})),
        ("PATCH", "teams/doomed/external-groups", json!({"group_id": 1})),
        ("PUT", "teams/doomed/memberships/u0", json!({})),
        ("PUT", "memberships/u0", json!({})),
        ("POST", "teams", json!({"name": "added"})),
    ] {
        server.import(state("old", "doomed"));
        let request = || server.send(method, &format!("/api/v3/orgs/old/{path}"), &body);
        let reply = behind_import(database, &server, state("new", "innocent"), request);
        assert_eq!(
            pluck(&server.read("/api/v3/orgs/new/teams"), "name"),
            ["innocent"],
            "{method} {path}"
        );
        assert_eq!(server.audit_events(""), json!([]), "{method} {path}");
        assert!(reply.status < 500, "{}", reply.text);
    }
}

fn a_large_change_gets_its_turn_among_other_large_changes(database: &Database) {
    let server = database.start(&[]);
    let groups: Value =
        (0..4).map(|n| json!({"id": format!("g{n}"), "displayName": format!("g{n}")})).collect();
    let teams: Value =
        (0..4).map(|n| json!({"name": format!("t{n}"), "group": format!("g{n}")})).collect();
    let parts = json!({"groups": groups, "organizations": [{"login": "acme", "teams": teams}]});
    let share = MANY / 2;
    let largest = ids(3 * share..3 * share + MANY);
    server.import(with(seed_of(3 * share + MANY), parts));
    let is_done = AtomicBool::new(false);
    at_once(4, |client| {
        let group = format!("Groups/g{client}");
        if client == 3 {
            let statuses = ["add", "remove", "add"]
                .map(|verb| server.patch(&group, change_members(verb, &largest)).status);
            is_done.store(true, SeqCst);
            return assert_eq!(statuses, [204, 200, 204]);
        }
        let own = ids(client * share..(client + 1) * share);
        for verb in ["add", "remove"].into_iter().cycle().take_while(|_| !is_done.load(SeqCst)) {
            let reply = server.patch(&group, change_members(verb, &own));
            assert!(matches!(reply.status, 200 | 204), "{}", reply.text);
        }
    });
    assert_eq!(server.member_ids("Groups/g3"), largest);
}

fn a_large_change_gets_its_turn_behind_an_import_that_takes_the_whole_body_budget(
    database: &Database,
) {
    let server = database.start(&["--request-timeout", "2", "--idle-timeout", "75"]);
    server.import(linked(2000, 0));
    // The budget counts commas to estimate how many values a body has.
    let mut state = linked(2000, 0);
    state["users"][0]["padding"] = ",".repeat(900_000).into();
    std::thread::scope(|scope| {
        database.while_locked(|| {
            scope.spawn(|| server.import(state));
            pause();
            scope.spawn(|| {
                server.patch("Groups/g", change_members("add", &ids(0..2000))).expect(204)
            });
            std::thread::sleep(Duration::from_secs(3));
        })
    });
}

fn a_failed_read_is_answered_during_a_write_and_logged_afterwards(database: &Database) {
    let server = database.start(&[]);
    database.while_locked(|| {
        server.get("Users/first").expect(404);
        server.get("Users/second").expect(404);
    });
    let failures = server.audit_events("action:external_identity.scim_api_failure");
    assert_eq!(pluck(&failures, "scim_user_id"), ["first", "second"]);
}

/// Otherwise a replica that waited for the lock would log a time before that of the last event.
fn a_write_has_the_time_at_which_it_got_the_lock(database: &Database) {
    let server = database.start(&[]);
    let released = std::thread::scope(|scope| {
        database.while_locked(|| {
            scope.spawn(|| server.add_user("ada"));
            pause();
            chrono::Utc::now().timestamp_millis()
        })
    });
    let logged = server.audit_events("action:user.create")[0]["created_at"].as_i64().unwrap();
    assert!(logged >= released, "it was logged {} ms early", released - logged);
}
