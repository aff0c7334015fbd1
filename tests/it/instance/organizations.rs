use crate::support::*;

on_both_databases!(an_organization_is_made_with_its_owner, members_are_changed_by_hand);

const CREATE: &str = "/api/v3/admin/organizations";

fn an_organization_is_made_with_its_owner(database: &Database) {
    let server = database.start(&["--seed", COMPANY, "--mode", "strict"]);
    let body = json!({"login": "Labs", "admin": "ada-lee", "profile_name": "The Labs"});
    let before = server.export();
    for (changes, field, cause) in [
        (json!({"login": null}), "login", "required"),
        (json!({"login": "ACME"}), "login", "taken"),
        (json!({"login": "finn-berg"}), "login", "taken"),
        (json!({"login": "a b"}), "login", "a b"),
        (json!({"login": "admin"}), "login", "reserved"),
        (json!({"admin": "nobody"}), "admin", "not the login of an active user"),
        (json!({"admin": "acme"}), "admin", "not the login of an active user"),
        (json!({"profile_name": 1}), "profile_name", "a string"),
    ] {
        server.post(CREATE, with(body.clone(), changes)).invalid(field, cause);
    }
    assert_eq!(server.export(), before);

    assert_eq!(
        server.moves_of(|| drop(server.post(CREATE, body).expect(201))),
        ["org.create Labs", "org.add_member ada-lee Labs"]
    );
    let labs = server.read("/api/v3/orgs/labs");
    assert_eq!(labs["name"], "The Labs");
    assert_eq!(server.read(&format!("/api/v3/organizations/{}", labs["id"])), labs);
    assert_eq!(server.read(&format!("/api/v3/user/{}", labs["id"]))["type"], "Organization");
    assert_eq!(server.logins("/api/v3/orgs/labs/members?role=admin"), ["ada-lee"]);
    assert_eq!(server.logins("/api/v3/organizations?per_page=1"), ["acme", "Labs"]);
    server.post("Users", user("labs")).refused(409, "an organization");

    assert_eq!(server.read("/api/v3/user/orgs"), json!([]));
    server.post(CREATE, json!({"login": "own", "admin": "scim-admin"})).expect(201);
    assert_eq!(server.logins("/api/v3/user/orgs"), ["own"]);
    assert_eq!(server.read("/api/v3/users/ada-lee/orgs"), json!([]));
    for path in ["users/nobody/orgs", "user/999", "organizations/1"] {
        server.get(&format!("/api/v3/{path}")).expect(404);
    }
    server.get("/api/v3/user/repos").refused(501, "not-emulated");
}

fn members_are_changed_by_hand(database: &Database) {
    let server =
        database.start(&["--seed", COMPANY, "--mode", "strict", "--warn", "unprovisioned-member"]);
    let (membership, check) =
        (format!("{ACME}/memberships/old-hand"), format!("{ACME}/members/old-hand"));
    assert_eq!(
        [
            server.get(&check).status,
            server.get(&membership).status,
            server.delete(&membership).status
        ],
        [404; 3]
    );
    server.put(&membership, json!({"role": "maintainer"})).invalid("role", "admin");
    let moves = server.moves_of(|| {
        for role in ["member", "admin", "admin"] {
            let set = server.put(&membership, json!({"role": role})).expect(200);
            assert!(
                contains(&set, &json!({"role": role, "state": "active"}))
                    && server.read(&membership) == set
            );
        }
        server.get(&check).expect(204);
        assert_eq!(
            server.logins(&format!("{ACME}/members?role=member&per_page=3")),
            ["ada-lee", "ben-okafor", "chloe-martin", "dev-patel"]
        );
        server.put("/api/v3/teams/3/memberships/old-hand", json!({})).expect(200);
        // The last owner could not leave.
        server.put(&format!("{ACME}/memberships/ada-lee"), json!({"role": "admin"})).expect(200);
        server.delete(&membership).expect(204);
        server.delete(&check).expect(204);
    });
    assert_eq!(
        moves,
        [
            "org.add_member old-hand acme",
            "org.update_member old-hand acme",
            "team.add_member old-hand acme/release-managers",
            "org.update_member ada-lee acme",
            "team.remove_member old-hand acme/release-managers",
            "org.remove_member old-hand acme",
        ]
    );
    assert_eq!(server.read("/api/v3/teams/3/members"), json!([]));
    server
        .delete(&format!("{ACME}/members/ada-lee"))
        .refused(403, "external group \"Engineering\"");
}
