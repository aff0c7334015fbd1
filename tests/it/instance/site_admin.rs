use crate::support::*;

on_both_databases!(
    a_local_account_lives_its_whole_life,
    a_provisioned_account_cannot_be_changed_directly,
    bad_logins_and_emails_change_nothing,
    a_renamed_account_is_adopted_under_its_new_login
);

const USERS: &str = "/api/v3/admin/users";

fn counts(server: &Server) -> [i64; 4] {
    let stats = server.read("/api/v3/enterprise/stats/users");
    let seats = &server.read("/api/v3/enterprise/settings/license")["seats_used"];
    [&stats["total_users"], &stats["admin_users"], &stats["suspended_users"], seats]
        .map(|it| it.as_i64().unwrap())
}

fn a_local_account_lives_its_whole_life(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    assert_eq!(counts(&server), [8, 2, 1, 6]);
    let made =
        server.post(USERS, json!({"login": "octo__cat", "email": "o@example.com"})).expect(201);
    assert_eq!(made["login"], "octo-cat");
    let renamed = server.patch(&format!("{USERS}/OCTO-cat"), json!({"login": "mona"})).expect(202);
    assert_eq!(renamed["url"], format!("{}/api/v3/user/{}", server.origin, made["id"]));
    server.get("/api/v3/users/octo-cat").expect(404);
    server.put(&format!("{ACME}/teams/release-managers/memberships/mona"), Value::Null).expect(200);

    for _ in ["changes it", "changes nothing"] {
        server.put("/api/v3/users/mona/site_admin", Value::Null).expect(204);
        server.put("/api/v3/users/mona/suspended", Value::Null).expect(204);
    }
    let mona = server.read("/api/v3/users/mona");
    assert!(mona["site_admin"] == true && mona["suspended_at"].is_string());
    assert_eq!(counts(&server), [9, 3, 2, 6]);
    let back = server.send("DELETE", "/api/v3/users/mona/suspended", &json!({"reason": "Back"}));
    assert_eq!((back.status, back.findings()), (204, vec![]));
    server.delete("/api/v3/users/mona/site_admin").expect(204);
    assert_eq!(counts(&server), [9, 2, 1, 7]);

    server.delete(&format!("{USERS}/mona")).expect(204);
    server.get(&format!("/api/v3/user/{}", made["id"])).expect(404);
    let expected = json!([
        {"action": "user.create", "user": "octo-cat"},
        {"action": "user.rename", "user": "mona", "old_login": "octo-cat"},
        {"action": "team.add_member"},
        {"action": "org.add_member"},
        {"action": "user.promote"},
        {"action": "user.suspend", "reason": "Suspended via API by scim-admin"},
        {"action": "user.unsuspend", "reason": "Back"},
        {"action": "user.demote"},
        {"action": "team.remove_member"},
        {"action": "org.remove_member"},
        {"action": "user.delete", "user": "mona", "user_id": made["id"]},
    ]);
    assert!(contains(&server.audit_events(""), &expected), "{}", server.audit_events(""));

    // The login is free again, but the id is not used twice, by REST or by SCIM, until a reset.
    let again = server.post(USERS, json!({"login": "mona", "suspended": true})).expect(201);
    assert!(server.notes()[0].starts_with("deleted-and-recreated"));
    assert_eq!(counts(&server), [9, 2, 2, 6]);
    server.delete(&format!("{USERS}/mona")).expect(204);
    server.add_user("new");
    let ids =
        [&made, &again, &server.read("/api/v3/users/new")].map(|it| it["id"].as_i64().unwrap());
    assert_eq!(ids, [10, 11, 12]);
    server.post("/_emulator/reset", Value::Null).expect(204);
    assert_eq!(server.post(USERS, json!({"login": "mona"})).expect(201)["id"], 10);
}

fn a_provisioned_account_cannot_be_changed_directly(database: &Database) {
    let server = database.start(&[
        "--seed",
        COMPANY,
        "--token",
        TOKEN,
        "--token",
        "owner=admin:org",
        "--token",
        "staff=site_admin",
    ]);
    let before = server.export();
    for (method, path) in [
        ("PATCH", "admin/users/LOGIN"),
        ("DELETE", "admin/users/LOGIN"),
        ("PUT", "users/LOGIN/suspended"),
        ("DELETE", "users/LOGIN/suspended"),
        ("PUT", "users/LOGIN/site_admin"),
        ("DELETE", "users/LOGIN/site_admin"),
    ] {
        let body = if method == "PATCH" { json!({"login": "other"}) } else { Value::Null };
        let send = |token, login| {
            server.token(token).send(
                method,
                &format!("/api/v3/{}", path.replace("LOGIN", login)),
                &body,
            )
        };
        send("staff", "ada-lee").refused(403, "was provisioned by SCIM");
        send("staff", "scim-admin").refused(403, "your own account");
        for (token, login) in [("staff", "nobody"), ("staff", "acme"), ("owner", "old-hand")] {
            send(token, login).refused(404, "Not Found");
        }
    }
    assert_eq!(server.export(), before);
}

fn bad_logins_and_emails_change_nothing(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let before = server.export();
    for (login, cause) in [
        ("ADA-lee", "is taken"),
        ("finn-berg", "is taken"),
        ("acme", "is taken"),
        ("staff", "reserved"),
        ("-x", "starts with a hyphen"),
        ("", "is empty"),
    ] {
        server.post(USERS, json!({"login": login})).invalid("login", cause);
        server.patch(&format!("{USERS}/old-hand"), json!({"login": login})).invalid("login", cause);
    }
    server
        .patch(&format!("{USERS}/old-hand"), json!({"login": "a_b"}))
        .invalid("login", "only ASCII");
    for (email, cause) in [
        ("OLD.hand@example.com", "is taken"),
        ("finn.berg@example.com", "is taken"),
        ("no address", "is not an address"),
    ] {
        server.post(USERS, json!({"login": "new", "email": email})).invalid("email", cause);
    }
    assert_eq!(server.export(), before);
}

fn a_renamed_account_is_adopted_under_its_new_login(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let id = server.read("/api/v3/users/old-hand")["id"].clone();
    server.patch(&format!("{USERS}/old-hand"), json!({"login": "olga"})).expect(202);
    server.add_user("olga");
    let olga = server.read("/api/v3/users/olga");
    assert_eq!([&olga["id"], &olga["name"]], [&id, &json!("User olga")]);
    server.put("/api/v3/users/olga/suspended", Value::Null).refused(403, "identity provider");
}
