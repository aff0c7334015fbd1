//! Membership of an organization follows its linked teams.

use std::collections::BTreeSet;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::support::*;

on_both_databases!(
    the_last_team_takes_the_organization_with_it,
    one_who_was_added_by_hand_stays,
    the_log_accounts_for_every_member_after_any_sequence,
);

fn start(database: &Database) -> Server {
    let parts = json!({
        "groups": [{"id": "g1", "displayName": "g1"}, {"id": "g2", "displayName": "g2"}],
        "organizations": [
            {"login": "acme", "teams": [{"name": "a", "group": "g1"}, {"name": "b", "group": "g2"}, {"name": "c"}]},
            {"login": "other", "teams": [{"name": "d"}]},
        ],
    });
    database.start(&["--seed-json", &with(seed_of(4), parts).to_string()])
}

fn the_last_team_takes_the_organization_with_it(database: &Database) {
    let server = start(database);
    let (add, remove) =
        (op("add", "members", members(&["u0"])), op("remove", "members", members(&["u0"])));
    let link = "/api/v3/teams/1/external-groups";
    for (method, path, body, logged, is_member) in [
        ("PATCH", "Groups/g1", &add, "team.add u0 acme/a, org.add u0 acme", true),
        ("PATCH", "Groups/g2", &add, "team.add u0 acme/b", true),
        (
            "PATCH",
            "Users/u0",
            &set_active(false),
            "team.remove u0 acme/a, team.remove u0 acme/b, org.remove u0 acme",
            false,
        ),
        ("PATCH", "Groups/g2", &remove, "", false),
        ("PATCH", "Users/u0", &set_active(true), "team.add u0 acme/a, org.add u0 acme", true),
        ("DELETE", link, &Value::Null, "team.remove u0 acme/a, org.remove u0 acme", false),
        ("PATCH", link, &json!({"group_id": 1}), "team.add u0 acme/a, org.add u0 acme", true),
        ("PATCH", "Groups/g2", &add, "team.add u0 acme/b", true),
        ("DELETE", "Groups/g2", &Value::Null, "team.remove u0 acme/b", true),
        ("PATCH", "Groups/g1", &remove, "team.remove u0 acme/a, org.remove u0 acme", false),
        ("PATCH", "Groups/g1", &add, "team.add u0 acme/a, org.add u0 acme", true),
        (
            "DELETE",
            "/api/v3/teams/1",
            &Value::Null,
            "team.remove u0 acme/a, org.remove u0 acme, team.destroy acme/a",
            false,
        ),
    ] {
        let moves = server.moves_of(|| assert!(server.send(method, path, body).status < 300));
        assert_eq!(moves.join(", ").replace("_member", ""), logged, "{method} {path}");
        assert_eq!(
            server.get(&format!("{ACME}/members/u0")).status == 204,
            is_member,
            "{method} {path}"
        );
    }
}

fn one_who_was_added_by_hand_stays(database: &Database) {
    let server = start(database);
    server.patch("Groups/g1", op("add", "members", members(&["u0", "u1", "u2"]))).expect(200);
    for login in ["u0", "u1"] {
        server.put(&format!("{ACME}/memberships/{login}"), json!({})).expect(200);
    }
    server.patch("Users/u1", set_active(false)).expect(200);
    server.delete("Groups/g1").expect(204);
    let hidden = server.read("/api/v3/user/3")["login"].as_str().unwrap().to_owned();
    assert_eq!(server.logins(&format!("{ACME}/members")), ["u0"]);
    server.get(&format!("{ACME}/members/{hidden}")).expect(204);
    assert_eq!(pluck(&server.audit_events("action:org.remove_member"), "user"), ["u2"]);
    server.delete(&format!("{ACME}/members/{hidden}")).expect(204);
    server.get(&format!("{ACME}/members/{hidden}")).expect(404);
}

/// Membership is worked out when it is read, and its events when it changes. The two must agree.
fn the_log_accounts_for_every_member_after_any_sequence(database: &Database) {
    let server = start(database);
    let mut random = StdRng::seed_from_u64(7644);
    for step in 0..400 {
        let (user, group, team) =
            (random.random_range(0..4), random.random_range(1..3), random.random_range(1..5));
        let (login, group_path, team) =
            (format!("u{user}"), format!("Groups/g{group}"), format!("/api/v3/teams/{team}"));
        let reply = match random.random_range(0..11) {
            0 | 1 => server.patch(&group_path, op("add", "members", members(&[&login]))),
            2 => server.patch(&group_path, op("replace", "members", members(&[&login]))),
            3 => server.patch(&format!("Users/{login}"), set_active(random.random_ratio(2, 3))),
            4 => server.patch(&format!("{team}/external-groups"), json!({"group_id": group})),
            5 => server.delete(&format!("{team}/external-groups")),
            6 => server.put(&format!("{team}/memberships/{login}"), json!({})),
            7 => server.delete(&format!("{team}/memberships/{login}")),
            8 => server.put(&format!("{ACME}/memberships/{login}"), json!({})),
            9 => server.delete(&format!("{ACME}/members/{login}")),
            _ if step > 380 => server.delete(&format!("Users/{login}")),
            _ => server.delete(&format!("/api/v3/orgs/other/members/{login}")),
        };
        assert!(reply.status < 500, "{}", reply.text);
        if step % 50 == 49 {
            // The lists leave out a suspended member, so each is asked for.
            let mut members = members_as_listed(&server);
            members.extend(suspended_members(&server));
            assert_eq!(members_by_the_log(&server), members, "after step {step}");
        }
    }
}

fn suspended_members(server: &Server) -> Vec<(String, i64)> {
    let mut places = Vec::new();
    for org in ["acme", "other"] {
        places.push((org.to_owned(), format!("/api/v3/orgs/{org}")));
        for slug in pluck(&server.read(&format!("/api/v3/orgs/{org}/teams")), "slug") {
            places.push((format!("{org}/{slug}"), format!("/api/v3/orgs/{org}/teams/{slug}")));
        }
    }
    let (accounts, mut members) =
        (server.read("/_emulator/accounts")["accounts"].take(), Vec::new());
    for account in accounts.as_array().unwrap().iter().filter(|it| it["suspended"] == true) {
        for (place, path) in &places {
            let login = account["login"].as_str().unwrap();
            if server.get(&format!("{path}/memberships/{login}")).status == 200 {
                members.push((place.clone(), account["id"].as_i64().unwrap()));
            }
        }
    }
    members
}

fn members_by_the_log(server: &Server) -> BTreeSet<(String, i64)> {
    let mut members = BTreeSet::new();
    for event in server.audit_events("action:team+action:org").as_array().unwrap() {
        let place = event.get("team").unwrap_or(&event["org"]).as_str().unwrap();
        let member = (place.to_owned(), event["user_id"].as_i64().unwrap());
        let adds = event["action"].as_str().unwrap().ends_with(".add_member");
        assert!(
            if adds { members.insert(member) } else { members.remove(&member) },
            "{event} changed nothing"
        );
    }
    members
}

fn members_as_listed(server: &Server) -> BTreeSet<(String, i64)> {
    let of = |place: &str| {
        let listed =
            server.read(&format!("/api/v3/orgs/{}/members", place.replace('/', "/teams/")));
        listed
            .as_array()
            .unwrap()
            .iter()
            .map(|user| (place.to_owned(), user["id"].as_i64().unwrap()))
            .collect::<Vec<_>>()
    };
    ["acme", "other", "acme/a", "acme/b", "acme/c", "other/d"].into_iter().flat_map(of).collect()
}
