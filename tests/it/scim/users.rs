use crate::support::*;

on_both_databases!(
    a_user_is_echoed_as_sent,
    attribute_names_ignore_case_and_null_is_absent,
    put_removes_what_it_omits,
    a_write_that_changes_nothing_keeps_last_modified,
    user_name_and_external_id_are_unique,
    logins_are_normalised_and_never_repaired,
    a_suspended_user_stays_findable_and_keeps_its_login_reserved,
    a_deleted_user_is_gone_and_its_name_is_free,
    bad_bodies_name_their_fault_and_change_nothing,
    the_longest_strings_fit_in_the_indexes,
);

fn a_user_is_echoed_as_sent(database: &Database) {
    let server = database.start(&["--base-url", "https://ghes.example.com/"]);
    let sent = with(
        user("ada"),
        json!({
            "name": {"formatted": "Dr. Ada \"M\" Lée", "givenName": "Ada", "familyName": "Lée", "middleName": "M"},
            "roles": [{"value": "User", "primary": false, "display": "User", "type": "app"}],
        }),
    );
    let reply = server.post("Users", sent);
    let created = reply.expect(201);
    let (id, time) =
        (created["id"].as_str().unwrap(), created["meta"]["created"].as_str().unwrap());
    assert!(reply.findings().is_empty());
    assert_eq!(reply.header("location"), created["meta"]["location"]);
    assert_eq!(server.read(&format!("Users/{id}")), created);
    assert_eq!(time.len(), "2026-01-31T09:30:00.000Z".len());
    insta::assert_snapshot!(
        "created_user",
        format!("{created:#}").replace(id, "ID").replace(time, "TIME")
    );
}

fn attribute_names_ignore_case_and_null_is_absent(database: &Database) {
    let server = database.start(&[]);
    let body = json!({
        "SCHEMAS": [USER_URN], "externalid": "e1", "Active": true, "USERNAME": "ada", "displayname": "Ada",
        "Emails": [{"VALUE": "a@example.com", "Type": "work", "Primary": true}], "name": null, "title": null,
    });
    let reply = server.post("Users", body);
    let created = reply.expect(201);
    assert_eq!(reply.findings(), ["letter-case", "null-value", "unknown-attribute"]);
    assert_eq!(
        (&created["userName"], &created["emails"]),
        (&json!("ada"), &json!([email("a@example.com")]))
    );
    assert_eq!(created.get("name"), None);
}

fn put_removes_what_it_omits(database: &Database) {
    let server = database.start(&[]);
    let extras =
        json!({"name": {"givenName": "A", "familyName": "L"}, "roles": [{"value": "user"}]});
    let (_, ada) = server.create("Users", with(user("ada"), extras));
    let replaced = server.put(&ada, user("ada")).expect(200);
    assert_eq!((replaced.get("name"), replaced.get("roles")), (None, None));
    assert_eq!(server.read(&ada), replaced);
}

fn a_write_that_changes_nothing_keeps_last_modified(database: &Database) {
    let server = database.start(&[]);
    let old = json!({"id": "a", "meta": {"created": "2020-01-01T01:00:00+01:00"}});
    server.import(json!({"users": [with(user("ada"), old)]}));
    let meta = |reply: Reply| reply.expect(200)["meta"].clone();
    assert_eq!(
        meta(server.put("Users/a", user("ada")))["lastModified"],
        "2020-01-01T00:00:00.000Z"
    );
    assert_eq!(
        meta(server.patch("Users/a", set_active(true)))["lastModified"],
        "2020-01-01T00:00:00.000Z"
    );
    let changed = meta(server.patch("Users/a", set_active(false)));
    assert_eq!(changed["created"], "2020-01-01T00:00:00.000Z");
    assert!(changed["lastModified"].as_str() > changed["created"].as_str());
}

fn user_name_and_external_id_are_unique(database: &Database) {
    let server = database.start(&[]);
    server.add_user("ada");
    let (_, ben) = server.add_user("ben");
    for (clash, cause) in [
        (json!({"userName": "ADA@example.com"}), "userName"),
        (json!({"externalId": "ext-ada"}), "externalId"),
    ] {
        let body = server.post("Users", with(user("cy"), clash.clone())).refused(409, cause);
        assert_eq!((&body["scimType"], &body["status"]), (&json!("uniqueness"), &json!(409)));
        server.put(&ben, with(user("ben"), clash)).refused(409, cause);
    }
    server.post("Users", with(user("cy"), json!({"externalId": "EXT-ADA"}))).expect(201);
}

fn logins_are_normalised_and_never_repaired(database: &Database) {
    let server = database.start(&[]);
    let post = |name: &str| {
        server.post("Users", with(user("x"), json!({"userName": name, "externalId": name})))
    };
    post("Ada.Lee@example.com").expect(201);
    assert_eq!(server.read("/api/v3/users/ada-lee")["login"], "Ada-Lee");
    post(&"a".repeat(39)).expect(201);
    for (name, status, cause) in [
        ("corp\\ada!lee", 409, "the login \"ada-lee\", which is taken"),
        ("SCIM_admin", 409, "the account that owns the tokens"),
        ("!ada", 400, "\"-ada\", which starts with a hyphen"),
        ("ada!", 400, "\"ada-\", which ends with a hyphen"),
        ("ada!!lee", 400, "\"ada--lee\", which has two hyphens"),
        ("zoë", 400, "\"zo-\", which ends with a hyphen"),
        ("@example.com", 400, "is empty"),
        (&"b".repeat(40), 400, "longer than 39"),
    ] {
        post(name).refused(status, cause);
    }
}

fn a_suspended_user_stays_findable_and_keeps_its_login_reserved(database: &Database) {
    let server = database.start(&[]);
    let (id, ada) = server.add_user("ada");
    let suspended = server.patch(&ada, set_active(false)).expect(200);
    assert_eq!(
        (&suspended["active"], &suspended["emails"]),
        (&json!(false), &user("ada")["emails"])
    );
    assert_eq!(server.listed(&filtered("Users", "userName eq \"ada@example.com\""), "id"), [id]);
    let rival = with(user("rival"), json!({"userName": "ada@example.org"}));
    server.post("Users", rival.clone()).refused(409, "taken by the suspended user");

    let hidden = server.read("/_emulator/accounts")["accounts"][1]["login"].clone();
    server.patch(&ada, op("replace", "userName", json!("ada2"))).expect(200);
    assert_eq!(server.read("/_emulator/accounts")["accounts"][1]["login"], hidden);
    server.post("Users", rival).expect(201);
    server.patch(&ada, set_active(true)).expect(200);
    assert_eq!(server.read("/api/v3/users/ada2")["id"], 2);
}

fn a_deleted_user_is_gone_and_its_name_is_free(database: &Database) {
    let server = database.start(&["--mode", "strict"]);
    let (id, ada) = server.add_user("ada");
    assert_eq!(server.delete(&ada).expect(204), Value::Null);
    for reply in [
        server.get(&ada),
        server.delete(&ada),
        server.put(&ada, user("ada")),
        server.patch(&ada, set_active(true)),
    ] {
        assert_eq!(reply.refused(404, &id)["status"], "404");
    }
    let hidden = server.read("/_emulator/accounts")["accounts"][1]["login"].clone();
    server.post("Users", with(user("x"), json!({"userName": hidden}))).refused(409, "deleted user");
    assert_ne!(server.add_user("ada").0, id);
}

fn bad_bodies_name_their_fault_and_change_nothing(database: &Database) {
    let server = database.start(&["--mode", "lenient"]);
    let (_, ada) = server.add_user("ada");
    let before = server.export();
    let misconfigured = "Misconfigured IdP, missing or misconfigured attributes: ";
    for (change, cause) in [
        (json!({"userName": null}), "userName is required"),
        (json!({"userName": " "}), "userName is required"),
        (json!({"userName": 7}), "userName must be a string, not a number"),
        (json!({"username": "other"}), "username is given twice"),
        (json!({"active": "yes"}), "active must be true or false"),
        (json!({"schemas": USER_URN}), "schemas must be an array"),
        (json!({"name": "Ada"}), "name must be an object"),
        (json!({"emails": ["a@example.com"]}), "emails[0] must be an object"),
        (json!({"emails": [{"type": "work"}]}), "emails[0].value is required"),
        (json!({"roles": {"value": "user"}}), "roles must be an array"),
    ] {
        let body = with(user("ben"), change);
        for reply in [server.post("Users", body.clone()), server.put(&ada, body)] {
            assert_eq!(
                reply.refused(400, &format!("{misconfigured}{cause}"))["scimType"],
                "invalidSyntax"
            );
        }
    }
    for address in ["ada", "", "a b@example.com", "Ada <ada@example.com>", "ada@"] {
        let reply = server.post("Users", with(user("ben"), json!({"emails": [email(address)]})));
        assert_eq!(
            reply.expect(400)["detail"],
            "Email values must be valid email addresses.",
            "{address}"
        );
    }
    assert_eq!(server.export(), before);
}

/// Postgres limits an index entry to about 2,700 bytes, and folding can triple a text.
fn the_longest_strings_fit_in_the_indexes(database: &Database) {
    let server = database.start(&[]);
    let name: String = (0..512_u32)
        .map(|n| if n.wrapping_mul(2_654_435_761) & 0x1_0000 == 0 { 'ΐ' } else { 'ΰ' })
        .collect();
    let (id, _) =
        server.create("Users", with(user("ada"), json!({"displayName": name, "externalId": name})));
    assert_eq!(
        server.listed(&filtered("Users", &format!("displayName eq \"{name}\"")), "id"),
        [id]
    );
}
