use crate::support::*;

on_both_databases!(
    a_local_account_is_adopted_by_a_post_but_not_by_a_rename,
    entra_matches_by_object_id_and_keeps_emails,
    deletion_leaves_no_row_that_names_the_person,
    every_spelling_of_owner_makes_a_site_admin,
    users_are_paged_by_since,
    each_endpoint_checks_its_scopes,
);

fn a_local_account_is_adopted_by_a_post_but_not_by_a_rename(database: &Database) {
    let server = database.start(&[]);
    let create = |body| server.post("/_emulator/accounts", body);
    let local = create(json!({"login": "old-hand", "email": "old@example.com"})).expect(201);
    assert_eq!(local["scimId"], Value::Null);
    create(json!({"login": "OLD-HAND"})).refused(409, "taken");
    create(json!({"login": "old hand"})).refused(400, "letters, digits and hyphens");
    create(json!({"login": "x", "email": "x"})).refused(400, "not an address");
    create(json!({"login": "x", "emial": "x"})).refused(400, "emial");
    assert_eq!(
        server.post("/_emulator/sign-in", json!({"nameId": "old-hand"})).expect(200)["reason"],
        "not provisioned"
    );

    let (_, ben) = server.add_user("ben");
    server
        .patch(&ben, op("replace", "userName", json!("old.hand")))
        .refused(409, "a local account");
    let (id, _) = server.add_user("old.hand");
    let adopted = with(
        local,
        json!({"scimId": id, "email": "old.hand@example.com", "name": "User old.hand"}),
    );
    assert_eq!(
        with(server.read("/_emulator/accounts?since=1&limit=1")["accounts"][0].take(), json!({})),
        adopted
    );
    assert_eq!(pluck(&server.audit_events("action:user.create"), "user"), ["ben"]);
}

fn entra_matches_by_object_id_and_keeps_emails(database: &Database) {
    let (generic, entra) = (database.start(&[]), database.start(&["--idp", "entra"]));
    let (_, ada) = entra.add_user("ada");
    entra.add_user("ben");
    let check = |server: &Server, object_id| {
        server
            .post("/_emulator/sign-in", json!({"nameId": "ben@example.com", "objectId": object_id}))
            .expect(200)
    };
    let allowed =
        |login, by| json!({"allowed": true, "login": login, "matchedBy": by, "reason": null});
    assert_eq!(check(&entra, "ext-ada"), allowed("ada", "externalId"));
    assert_eq!(check(&entra, "unknown"), allowed("ben", "userName"));
    assert_eq!(check(&generic, "ext-ada"), allowed("ben", "userName"));
    generic.post("/_emulator/sign-in", json!({})).refused(400, "nameId is required");

    entra.patch(&ada, set_active(false)).expect(200);
    assert_eq!(check(&entra, "ext-ada")["reason"], "suspended");
    let account = &entra.read("/_emulator/accounts")["accounts"][1];
    assert_eq!(
        [&account["email"], &account["suspended"]],
        [&json!("ada@example.com"), &json!(true)]
    );
    assert_ne!(account["login"], "ada");
}

fn deletion_leaves_no_row_that_names_the_person(database: &Database) {
    let server = database.start(&["--idp", "entra"]);
    let (_, zora) = server.add_user("zora");
    let rows = || {
        let account = "SELECT coalesce(handle, '') || coalesce(handle_key, '') || coalesce(alias, '') || coalesce(email, '') || coalesce(name, '') FROM accounts";
        database.sql(&format!("{account} UNION ALL SELECT document FROM users UNION ALL SELECT value_key FROM user_elements")).concat()
    };
    server.patch(&zora, set_active(false)).expect(200);
    assert!(rows().contains("zora"));
    server.delete(&zora).expect(204);
    assert!(!rows().contains("zora"), "{}", rows());
    assert!(server.audit_events("").to_string().contains("zora"));
}

fn every_spelling_of_owner_makes_a_site_admin(database: &Database) {
    let server = database.start(&[]);
    let (_, ada) = server.add_user("ada");
    for (role, is_admin) in [
        ("enterprise_owner", true),
        ("0e338b8c-cc7f-498a-928d-ea3470d7e7e3", false),
        ("Enterprise Owner", true),
        ("owner", false),
        ("ba4987ab-a1c3-412a-b58c-360fc407cb10", true),
        ("981df190-8801-4618-a08a-d91f6206c954", true),
    ] {
        server.patch(&ada, op("replace", "roles", json!([{"value": role}]))).expect(200);
        assert_eq!(server.read("/api/v3/users/ada")["site_admin"], is_admin, "{role}");
    }
    let events =
        pluck(&server.audit_events("action:business"), "action").join(" ").replace("business.", "");
    assert_eq!(
        events,
        "add_admin remove_admin add_billing_manager add_admin remove_billing_manager remove_admin add_admin"
    );
}

fn users_are_paged_by_since(database: &Database) {
    let server = database.start(&[]);
    server.import(with(seed_of(2), json!({"organizations": [{"login": "acme"}]})));
    let pages: Vec<_> = server
        .all_pages("/api/v3/users?per_page=2")
        .iter()
        .map(|page| pluck(page, "login"))
        .collect();
    assert_eq!(pages, [["scim-admin", "u0"], ["u1", "acme"]]);
    assert_eq!(server.read("/api/v3/users/acme")["type"], "Organization");
    server.post("Users", user("acme")).refused(409, "an organization");
}

fn each_endpoint_checks_its_scopes(database: &Database) {
    let tokens = "scim=scim:enterprise audit=read:audit_log org=read:org people=read:user";
    let server = database.launch(&["--seed", COMPANY]).env("GHES_SCIM_TOKEN", tokens).start();
    for (path, allowed) in [
        ("/api/v3/meta", "scim audit org people"),
        ("/api/v3/user", "scim audit org people"),
        ("/api/v3/", "scim audit org people"),
        ("/api/v3/user/2", "scim audit org people"),
        ("/api/v3/user/orgs", "org"),
        ("/api/v3/users", "scim audit org people"),
        ("/api/v3/users/ada-lee", "scim audit org people"),
        ("/api/v3/users/ada-lee/orgs", "scim audit org people"),
        ("/api/v3/organizations", "scim audit org people"),
        ("/api/v3/enterprises/acme/audit-log", "audit"),
        ("/api/v3/orgs/acme", "scim audit org people"),
        ("/api/v3/orgs/acme/members", "org"),
        ("/api/v3/teams/1", "org"),
        ("/api/v3/orgs/acme/teams/platform/members", "org"),
        ("/_emulator/accounts", ""),
    ] {
        for token in ["scim", "audit", "org", "people"] {
            server.token(token).get(path).expect(if allowed.contains(token) { 200 } else { 403 });
        }
        server.header("authorization", "").get(path).expect(401);
    }
    server
        .token("org")
        .delete("/api/v3/orgs/acme/teams/platform/external-groups")
        .refused(403, "admin:org");
    server
        .token("org")
        .post("/api/v3/orgs/acme/teams", json!({"name": "x"}))
        .refused(403, "write:org");
    server.token("org").post("/api/v3/admin/organizations", json!({})).refused(403, "site_admin");
    let scim = server.token("scim");
    assert_eq!(scim.read("/api/v3/user")["login"], "scim-admin");
    scim.get("/api/v3/rate_limit").refused(404, "Rate limiting is not enabled.");
    let missing = scim.get("/api/v3/repos/a/b");
    assert_eq!(
        (missing.expect(404).get("schemas"), missing.header("content-type")),
        (None, "application/json; charset=utf-8")
    );
}
