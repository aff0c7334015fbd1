//! Paging through long lists of members and teams, whose order the server keeps between pages.

use crate::support::*;

on_both_databases!(a_later_page_shows_what_another_replica_has_changed);

/// Returns a seed in which `users` are in a group, and so on two teams and in their organization.
fn seed(users: usize) -> Value {
    let members: Vec<String> = (0..users).map(|n| format!("u{n}")).collect();
    let teams: Value = (0..users)
        .map(|n| json!({"name": format!("u{n}"), "group": (n < 2).then_some("g")}))
        .collect();
    let parts = json!({
        "groups": [{"id": "g", "displayName": "g", "members": members}],
        "organizations": [{"login": "acme", "teams": teams}],
    });
    with(seed_of(users), parts)
}

/// Checks the second page of every kind of list, with two items to a page.
#[track_caller]
fn assert_second_pages(client: &Client, expected: &[&str]) {
    let page = |list: &str| client.read(&format!("{ACME}/{list}?per_page=2&page=2"));
    assert_eq!(pluck(&page("members"), "login"), expected);
    assert_eq!(pluck(&page("teams/u1/members"), "login"), expected);
    assert_eq!(pluck(&page("external-group/1")["members"], "member_login"), expected);
    assert_eq!(pluck(&page("teams"), "name"), expected);
}

fn assert_pages_follow_changes(reader: &Client, writer: &Client) {
    assert_second_pages(reader, &["u2", "u3"]);
    writer.patch("Users/u0", set_active(false)).expect(200);
    writer.delete(&format!("{ACME}/teams/u0")).expect(204);
    assert_second_pages(reader, &["u3", "u4"]);
    writer.post("/_emulator/reset", Value::Null).expect(204);
    assert_second_pages(reader, &["u2", "u3"]);
    writer.import(seed(3));
    assert_second_pages(reader, &["u2"]);
    writer.post("/_emulator/reset", Value::Null).expect(204);
    assert_second_pages(reader, &["u2", "u3"]);
}

fn a_later_page_shows_what_another_replica_has_changed(database: &Database) {
    let start = || database.start(&["--seed-json", &seed(6).to_string()]);
    assert_pages_follow_changes(&start(), &start());
}

#[test]
fn a_later_page_shows_what_has_changed_in_memory() {
    let server = Launch::in_memory().args(&["--seed-json", &seed(6).to_string()]).start();
    assert_pages_follow_changes(&server, &server);
}

#[test]
fn thousands_of_nested_teams_and_of_groups_named_by_display_name_are_imported() {
    let count = 5000;
    let nested = (0..count).map(|n| {
        json!({"name": format!("Level {n}"), "parent": (n > 0).then(|| format!("LEVEL {}", n - 1))})
    });
    let linked =
        (0..count).map(|n| json!({"name": format!("t{n}"), "group": format!("GROUP {n}")}));
    let groups: Value = (0..count).map(|n| json!({"displayName": format!("Group {n}")})).collect();
    let teams: Value = nested.chain(linked).collect();
    let server = Launch::in_memory().start();
    server.import(json!({"groups": groups, "organizations": [{"login": "acme", "teams": teams}]}));
    let last_nested = server.read(&format!("{ACME}/teams?per_page=1&page={count}"));
    assert_eq!(last_nested[0]["parent"]["name"], "Level 4998");
    let link = server.read(&format!("{ACME}/teams/t4999/external-groups"));
    assert_eq!(pluck(&link["groups"], "group_name"), ["Group 4999"]);
}
