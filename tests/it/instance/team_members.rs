use crate::support::*;

on_both_databases!(members_are_changed_by_hand, a_team_is_linked_only_once_its_creator_is_gone);

fn members_are_changed_by_hand(database: &Database) {
    let server =
        database.start(&["--seed", COMPANY, "--mode", "strict", "--warn", "team-outsider"]);
    let team = format!("{ACME}/teams/release-managers");
    let (emi, ben) =
        (format!("{team}/memberships/EMI-sato"), format!("{team}/memberships/ben-okafor"));
    server.get(&emi).expect(404);
    let moves = server.moves_of(|| {
        assert!(contains(
            &server.put(&emi, Value::Null).expect(200),
            &json!({"role": "member", "state": "active"})
        ));
        for _ in 0..2 {
            server.put(&emi, json!({"role": "maintainer"})).expect(200);
        }
        server.put(&format!("{team}/members/ben-okafor"), Value::Null).expect(204);
    });
    assert_eq!(
        moves,
        [
            "team.add_member emi-sato acme/release-managers",
            "org.add_member emi-sato acme",
            "team.promote_maintainer emi-sato acme/release-managers",
            "team.add_member ben-okafor acme/release-managers",
        ]
    );
    assert_eq!(server.logins(&format!("{team}/members?per_page=1")), ["ben-okafor", "emi-sato"]);
    assert_eq!(server.logins(&format!("{team}/members?role=maintainer")), ["emi-sato"]);
    assert_eq!(server.read(&team)["members_count"], 2);

    // An owner of the organization always reads as a maintainer.
    server.put(&format!("{ACME}/memberships/ben-okafor"), json!({"role": "admin"})).expect(200);
    assert_eq!(server.put(&ben, json!({"role": "member"})).expect(200)["role"], "maintainer");

    server.put(&emi, json!({"role": "admin"})).invalid("role", "maintainer");
    server.get(&format!("{team}/members?role=admin")).invalid("role", "maintainer");
    server
        .put(&format!("{team}/memberships/acme"), json!({}))
        .invalid("username", "an organization");
    server.put(&format!("{team}/memberships/nobody"), json!({})).expect(404);
    let moves = server.moves_of(|| (0..2).for_each(|_| drop(server.delete(&emi).expect(204))));
    assert_eq!(moves, ["team.remove_member emi-sato acme/release-managers"]);
    server.get(&format!("{ACME}/members/emi-sato")).expect(204);
}

fn a_team_is_linked_only_once_its_creator_is_gone(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    server
        .post(&format!("{ACME}/teams"), json!({"name": "New", "maintainers": ["ada-lee"]}))
        .expect(201);
    let at = |rest: &str| format!("{ACME}/teams/new/{rest}");
    assert_eq!(server.logins(&at("members?role=maintainer")), ["scim-admin", "ada-lee"]);
    for login in ["ada-lee", "scim-admin"] {
        for reply in [
            server.patch(&at("external-groups"), json!({"group_id": 2})),
            server.get(&at("external-groups")),
        ] {
            assert_eq!(
                reply.expect(400)["message"],
                "This team cannot be externally managed since it has explicit members."
            );
        }
        server.delete(&at(&format!("memberships/{login}"))).expect(204);
    }
    server.patch(&at("external-groups"), json!({"group_id": 2})).expect(200);
    for path in ["memberships/ben-okafor", "memberships/ada-lee", "members/ben-okafor"] {
        server
            .put(&at(path), json!({}))
            .refused(403, "You cannot create or update members for an external group backed team");
        server.delete(&at(path)).refused(403, "external group backed team");
    }
    assert_eq!(server.logins(&at("members")), ["ben-okafor"]);
}
