use crate::support::*;

on_both_databases!(
    operations_change_what_they_name,
    one_bad_operation_undoes_the_rest,
    a_role_is_held_once_and_replaced_whole,
    a_key_that_is_not_understood_never_widens_an_operation,
    rules_judge_the_request_not_the_stored_user
);

fn home() -> Value {
    json!({"value": "home@example.com", "type": "home", "primary": false})
}

fn ada() -> Value {
    let extras = json!({
        "name": {"givenName": "Ada", "familyName": "Lee"},
        "emails": [email("ada@example.com"), home()],
        "roles": [{"value": "user", "primary": true}, {"value": "billing_manager"}],
    });
    with(user("ada"), extras)
}

fn operations_change_what_they_name(database: &Database) {
    let server = database.start(&["--mode", "lenient"]);
    let (_, path) = server.create("Users", ada());
    let (work, new) = (email("ada@example.com"), "new@example.com");
    let name = |given: &str| json!({"name": {"givenName": given, "familyName": "Lee"}});
    let demoted = with(work.clone(), json!({"primary": false}));
    for (request, changes) in [
        (op("add", "displayName", json!("A")), json!({"displayName": "A"})),
        (op("replace", "NAME.givenname", json!("A")), name("A")),
        (op("replace", &format!("{USER_URN}:name.givenName"), json!("B")), name("B")),
        (op("replace", "name", json!({"givenName": "C"})), name("C")),
        (patch(json!([{"op": "replace", "value": {"name.givenName": "D", "id": "x"}}])), name("D")),
        (
            patch(json!([{"op": "replace", "value": {USER_URN: {"name": {"givenName": "E"}}}}])),
            name("E"),
        ),
        (op("remove", "name", Value::Null), json!({"name": null})),
        (op("replace", "displayName", Value::Null), json!({"displayName": null})),
        (op("add", "displayName", Value::Null), json!({})),
        (op("remove", "active", Value::Null), json!({})),
        (op("replace", "emails", json!([email(new)])), json!({"emails": [email(new)]})),
        (
            op("add", "emails", json!([email(new)])),
            json!({"emails": [demoted, home(), email(new)]}),
        ),
        (op("add", "emails", json!([work])), json!({})),
        (op("remove", "emails", json!([{"value": "HOME@example.com"}])), json!({"emails": [work]})),
        (
            op("replace", "emails[type eq 'WORK'].value", json!(new)),
            json!({"emails": [email(new), home()]}),
        ),
        (
            op("replace", "emails[type eq work] .value", json!(new)),
            json!({"emails": [email(new), home()]}),
        ),
        (
            op("add", "emails[type eq \"other\"].value", json!(new)),
            json!({"emails": [work, home(), {"value": new, "type": "other"}]}),
        ),
        (
            op("replace", "emails[type eq \"home\"].primary", json!(true)),
            json!({"emails": [demoted, with(home(), json!({"primary": true}))]}),
        ),
        (
            op("replace", "emails[primary eq true]", json!({"value": new})),
            json!({"emails": [email(new), home()]}),
        ),
        (op("remove", "emails[value sw \"home\"]", Value::Null), json!({"emails": [work]})),
        (op("remove", "emails[type eq \"home\"].value", Value::Null), json!({"emails": [work]})),
        (op("remove", "emails[type eq \"none\"]", Value::Null), json!({})),
        (op("replace", "roles", json!([{"value": ""}])), json!({"roles": []})),
        (op("replace", "roles", json!([])), json!({"roles": []})),
        (op("remove", "roles", Value::Null), json!({"roles": null})),
        (
            op("remove", "roles", json!([{"value": "user"}])),
            json!({"roles": [{"value": "billing_manager"}]}),
        ),
        (
            op("replace", "roles[primary eq \"True\"].value", json!("enterprise_owner")),
            json!({"roles": [{"value": "enterprise_owner", "primary": true}, {"value": "billing_manager"}]}),
        ),
        (op("add", "emails", json!([{"value": "HOME@example.com"}])), json!({})),
        (op("remove", "emails", json!([{"value": "home@example.com", "type": "work"}])), json!({})),
        (op("add", "roles", json!([{"value": "Billing Manager"}])), json!({})),
        (
            op("remove", "roles", json!([{"value": "User"}])),
            json!({"roles": [{"value": "billing_manager"}]}),
        ),
        (op("replace", "phoneNumbers[type eq \"work\"].value", json!("1")), json!({})),
    ] {
        server.put(&path, ada()).expect(200);
        let patched = server.patch(&path, request.clone()).expect(200);
        assert_eq!(server.read(&path), patched);
        assert_eq!(
            with(patched, json!({"id": null, "meta": null, "groups": null})),
            with(ada(), changes),
            "{request}"
        );
    }
}

fn one_bad_operation_undoes_the_rest(database: &Database) {
    let server = database.start(&["--mode", "lenient"]);
    let (_, path) = server.create("Users", ada());
    server.add_user("ben");
    let before = server.export();
    for (last, status, kind, cause) in [
        (
            json!({"op": "move", "path": "active"}),
            400,
            "invalidSyntax",
            "Operations[1].op is \"move\"",
        ),
        (
            json!({"path": "active", "value": true}),
            400,
            "invalidSyntax",
            "Operations[1].op is required",
        ),
        (
            json!({"op": "add", "path": "active"}),
            400,
            "invalidSyntax",
            "Operations[1].value is required",
        ),
        (json!({"op": "replace", "value": "x"}), 400, "invalidSyntax", "must be an object"),
        (json!({"op": "remove"}), 400, "noTarget", "path is required"),
        (json!({"op": "remove", "path": "userName"}), 400, "invalidSyntax", "userName is required"),
        (json!({"op": "replace", "path": "id", "value": "x"}), 400, "mutability", "read-only"),
        (
            json!({"op": "replace", "path": format!("{USER_URN}:id"), "value": "x"}),
            400,
            "mutability",
            "read-only",
        ),
        (
            json!({"op": "remove", "path": format!("{USER_URN}:meta.created")}),
            400,
            "mutability",
            "read-only",
        ),
        (
            json!({"op": "replace", "path": "active.x", "value": true}),
            400,
            "invalidPath",
            "no parts",
        ),
        (
            json!({"op": "replace", "path": "emails[type eq", "value": "x"}),
            400,
            "invalidPath",
            "at character 15",
        ),
        (
            json!({"op": "replace", "path": "emails[type co \"z\"].value", "value": "a@b.c"}),
            400,
            "noTarget",
            "matches nothing",
        ),
        (
            json!({"op": "replace", "path": "emails.value", "value": "nope"}),
            400,
            "invalidValue",
            "valid email",
        ),
        (
            json!({"op": "replace", "path": "userName", "value": "-ada"}),
            400,
            "invalidValue",
            "starts with a hyphen",
        ),
        (json!({"op": "replace", "path": "userName", "value": "BEN"}), 409, "uniqueness", "taken"),
    ] {
        let first = json!({"op": "replace", "value": {"displayName": "Changed", "roles": [{"value": "user"}]}});
        assert_eq!(
            server.patch(&path, patch(json!([first, last]))).refused(status, cause)["scimType"],
            kind
        );
    }
    server.patch(&path, json!({"schemas": [PATCH_URN]})).refused(400, "Operations is required");
    server.patch(&path, patch(json!([]))).refused(400, "at least one");
    assert_eq!(server.export(), before);
}

fn rules_judge_the_request_not_the_stored_user(database: &Database) {
    let lenient = database.start(&["--mode", "lenient"]);
    lenient.add_user("ben");
    let sparse = json!({"userName": "ada", "name": {"givenName": "A"}, "emails": [{"value": "ben@example.com"}], "roles": [{"value": "x"}]});
    let (_, path) = lenient.create("Users", sparse.clone());
    let strict = database.start(&["--mode", "strict"]);
    strict.patch(&path, set_active(false)).expect(200);
    strict.patch(&path, op("replace", "name.givenName", json!("B"))).expect(200);
    strict.patch(&path, op("remove", "emails", Value::Null)).refused(400, "emails is required");
    assert_eq!(lenient.put(&path, sparse).expect(200)["active"], false);
}

fn a_role_is_held_once_and_replaced_whole(database: &Database) {
    let server = database.start(&["--mode", "lenient"]);
    let owner = json!({"value": "enterprise_owner", "display": "Owner", "type": "app"});
    let (_, path) = server.create("Users", with(user("ada"), json!({"roles": [owner]})));
    let roles = |request| server.patch(&path, request).expect(200)["roles"].take();
    assert_eq!(roles(op("add", "roles", json!([{"value": "enterprise_owner"}]))), json!([owner]));
    let retyped = json!({"value": "enterprise_owner", "type": "other"});
    assert_eq!(roles(op("add", "roles", json!([retyped]))), json!([with(owner, retyped)]));
    let selected = "roles[value eq \"enterprise_owner\"]";
    assert_eq!(
        roles(op("replace", selected, json!({"value": "USER"}))),
        json!([{"value": "USER"}])
    );
    // That spelling grants nothing, so it must not stand in for the role.
    assert_eq!(
        pluck(&roles(op("add", "roles", json!([{"value": "user"}]))), "value"),
        ["USER", "user"]
    );
}

fn a_key_that_is_not_understood_never_widens_an_operation(database: &Database) {
    let server = database.start(&["--mode", "lenient", "--allow", "unknown-attribute"]);
    let (id, ada) = server.create("Users", ada());
    let eng = server.add_group("Eng", &[&id, &server.add_user("ben").0]);
    let (before, one) = (server.export(), members(&[&id]));
    for (path, operation, cause) in [
        (
            &eng,
            json!({"op": "remove", "path": "members", "values": one}),
            "Operations[0].values is not a key",
        ),
        (
            &eng,
            json!({"op": "remove", "path": "members", "value": null, "members": one}),
            "Operations[0].members is not a key",
        ),
        (
            &eng,
            json!({"op": "replace", "path": "members", "filter": "x", "value": one}),
            "Operations[0].filter is not a key",
        ),
        (
            &eng,
            json!({"op": "replace", "paht": "x", "value": {"displayName": "x"}}),
            "Operations[0].paht is not a key",
        ),
        (
            &eng,
            json!({"op": "add", "path": "members", "values": one}),
            "Operations[0].values is not a key",
        ),
        (&ada, json!({"op": "remove", "path": "emails", "values": [home()]}), "would empty emails"),
        (
            &ada,
            json!({"op": "remove", "path": "roles.value", "where": "user"}),
            "would empty roles",
        ),
        (&ada, json!({"op": "remove", "path": "emails[typ ne \"work\"]"}), "selects by typ"),
        (&ada, json!({"op": "remove", "path": "roles[not (name eq \"user\")]"}), "selects by name"),
    ] {
        server.patch(path, patch(json!([operation]))).refused(400, cause);
    }
    assert_eq!(server.export(), before);
    let named = json!({"name": "removeMember", "op": "remove", "path": "members", "value": one});
    assert_eq!(
        server.patch(&eng, patch(json!([named]))).expect(200)["members"].as_array().unwrap().len(),
        1
    );
}
