use crate::support::*;

on_both_databases!(
    a_team_is_made_changed_and_deleted_at_each_of_its_addresses,
    bad_input_names_its_field_and_changes_nothing,
    teams_nest_unless_they_are_secret_or_linked,
    every_url_that_clients_follow_answers,
);

const TEAMS: &str = "/api/v3/orgs/acme/teams";

fn a_team_is_made_changed_and_deleted_at_each_of_its_addresses(database: &Database) {
    let server = database.start(&["--seed", COMPANY, "--mode", "strict", "--warn", "rest-schema"]);
    let organization = &server.read(ACME)["id"];
    for form in 0..3 {
        let made = server.post(TEAMS, json!({"name": "My TEam Näme_2 !"})).expect(201);
        let defaults = json!({
            // No id is used again.
            "id": 4 + form, "slug": "my-team-name_2", "description": null, "privacy": "secret", "parent": null,
            "notification_setting": "notifications_enabled", "members_count": 1, "organization": {"login": "acme"},
        });
        assert!(contains(&made, &defaults), "{made}");
        let addresses = |slug: &str| {
            let id = &made["id"];
            [
                format!("{TEAMS}/{slug}"),
                format!("/api/v3/organizations/{organization}/team/{id}"),
                format!("/api/v3/teams/{id}"),
            ]
        };
        let (old, new) = (&addresses("My-Team-Name_2")[form], &addresses("ops")[form]);
        assert_eq!(server.read(old), made);

        let change = json!({"name": "Ops", "description": "On call", "privacy": "closed", "notification_setting": "notifications_disabled"});
        let moves = server.moves_of(|| {
            assert!(contains(&server.patch(old, change.clone()).expect(200), &change))
        });
        assert_eq!(moves, ["team.rename acme/ops", "team.change_privacy acme/ops"]);
        server.get(&format!("{TEAMS}/my-team-name_2")).expect(404);
        assert!(contains(&server.patch(new, json!({})).expect(200), &change));
        assert_eq!(
            server.patch(new, json!({"description": null})).expect(200)["description"],
            Value::Null
        );
        let pages = server.all_pages(&format!("{TEAMS}?per_page=3"));
        assert_eq!(
            pages.iter().map(|page| pluck(page, "slug").join(" ")).collect::<Vec<_>>(),
            ["platform billing release-managers", "ops"]
        );

        server.delete(new).expect(204);
        server.get(new).expect(404);
    }
    for path in [
        "organizations/1/team/1",
        "organizations/x/team/1",
        "teams/99",
        "teams/x",
        "orgs/nobody/teams",
    ] {
        server.get(&format!("/api/v3/{path}")).expect(404);
    }
}

fn bad_input_names_its_field_and_changes_nothing(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let before = server.export();
    for (changes, field, cause) in [
        (json!({"name": 7}), "name", "a string"),
        (json!({"name": "日本"}), "name", "ASCII"),
        (json!({"name": ""}), "name", "slug"),
        (json!({"name": "x".repeat(1025)}), "name", "1024"),
        (json!({"name": "PLATFORM"}), "data", "Name must be unique for this org"),
        (json!({"name": "billing!"}), "data", "Name must be unique for this org"),
        (json!({"description": "a\0b"}), "data", "description contains a NUL"),
        (json!({"privacy": "open"}), "privacy", "secret, closed"),
        (json!({"notification_setting": true}), "notification_setting", "a string"),
        (json!({"permission": "own"}), "permission", "pull"),
        (json!({"parent_team_id": 99}), "parent_team_id", "does not name a team"),
        (json!({"parent_team_id": "1"}), "parent_team_id", "an integer"),
    ] {
        let body = with(json!({"name": "New"}), changes);
        server.post(TEAMS, body.clone()).invalid(field, cause);
        server.patch(&format!("{TEAMS}/release-managers"), body).invalid(field, cause);
    }
    server.post(TEAMS, json!({})).invalid("name", "required");
    server.post(TEAMS, json!([])).invalid("data", "object");
    for (maintainers, field, cause) in [
        (vec!["ada-lee", "emi-sato"], "data", "not a member of acme"),
        (vec!["ada-lee"; 101], "maintainers", "more than 100"),
    ] {
        server
            .post(TEAMS, json!({"name": "New", "maintainers": maintainers}))
            .invalid(field, cause);
    }
    server.send_bytes("POST", TEAMS, "{").expect(400);
    assert_eq!((server.export(), server.audit_events("")), (before, json!([])));

    let reply =
        server.post(TEAMS, json!({"name": "New", "colour": "red", "repo_names": ["acme/site"]}));
    assert_eq!((reply.status, reply.findings()), (201, vec!["not-emulated", "unknown-attribute"]));
    assert_eq!(server.put("/api/v3/teams/1/repos/acme/a", json!({})).findings(), ["not-emulated"]);
}

fn teams_nest_unless_they_are_secret_or_linked(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let child = |parent: i64| {
        server.post(TEAMS, json!({"name": format!("Under {parent}"), "parent_team_id": parent}))
    };
    let change = |id: i64, body| server.patch(&format!("/api/v3/teams/{id}"), body);
    child(1).invalid("parent_team_id", "linked to a group");
    child(3).invalid("parent_team_id", "is secret");
    change(3, json!({"privacy": "closed"})).expect(200);
    assert!(contains(
        &child(3).expect(201),
        &json!({"id": 4, "privacy": "closed", "parent": {"id": 3}})
    ));
    child(4).expect(201);
    change(3, json!({"parent_team_id": 5})).invalid("parent_team_id", "inside itself");
    change(3, json!({"parent_team_id": 3})).invalid("parent_team_id", "inside itself");
    change(3, json!({"privacy": "secret"})).invalid("privacy", "is secret");
    change(1, json!({"parent_team_id": 3, "privacy": "closed"}))
        .invalid("parent_team_id", "linked to a group");
    assert_eq!(pluck(&server.read("/api/v3/teams/3/teams"), "slug"), ["under-3"]);

    // A parent has the members of its descendants.
    assert!(contains(
        &server.read("/api/v3/teams/3/members"),
        &json!([{"login": "scim-admin", "inherited": true}])
    ));
    server.delete("/api/v3/teams/5/memberships/scim-admin").expect(204);
    let link = |id: i64| {
        server.patch(&format!("/api/v3/teams/{id}/external-groups"), json!({"group_id": 1}))
    };
    link(3).refused(400, "nested");
    link(5).refused(400, "nested");
    assert_eq!(change(5, json!({"parent_team_id": null})).expect(200)["parent"], Value::Null);
    link(5).expect(200);

    server.delete("/api/v3/teams/3").expect(204);
    assert_eq!(pluck(&server.read(TEAMS), "slug"), ["platform", "billing", "under-4"]);
}

fn every_url_that_clients_follow_answers(database: &Database) {
    let server = database.start(&["--seed", COMPANY, "--mode", "strict"]);
    let follow = |url: &Value, member: &str| {
        server.get(
            &url.as_str()
                .unwrap()
                .strip_prefix(&server.origin)
                .unwrap()
                .replace("{/member}", member),
        )
    };
    let (root, team) = (server.read("/api/v3/"), server.read(&format!("{TEAMS}/platform")));
    assert_eq!(server.read("/api/v3"), root);
    let on_team = server.read(&format!("{TEAMS}/platform/memberships/ada-lee"));
    let in_organization = server.read(&format!("{ACME}/memberships/ada-lee"));
    for thing in [&team, &team["organization"], &on_team, &in_organization] {
        assert_eq!(&follow(&thing["url"], "").expect(200), thing);
    }
    for members_url in [&team["members_url"], &team["organization"]["members_url"]] {
        assert_eq!(follow(members_url, "").expect(200)[0]["login"], "ada-lee");
        follow(members_url, "/ada-lee").expect(204);
        follow(members_url, "/emi-sato").expect(404);
    }
    let public = &team["organization"]["public_members_url"];
    assert_eq!(
        (follow(public, "").expect(200), follow(public, "/ada-lee").status),
        (json!([]), 404)
    );
    let user = &in_organization["user"];
    for url in [
        &root["current_user_url"],
        &root["user_organizations_url"],
        &in_organization["organization_url"],
        &user["url"],
        &user["organizations_url"],
    ] {
        follow(url, "").expect(200);
    }
}
