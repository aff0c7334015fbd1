use crate::support::*;

on_both_databases!(
    members_and_groups_refer_to_each_other,
    put_without_members_empties_a_group,
    membership_operations_apply_in_order,
    writes_act_on_hidden_members_too,
    a_large_group_answers_a_patch_with_204_but_is_never_cut,
    a_refused_group_write_changes_nothing,
    deleting_either_side_ends_a_membership,
);

fn members_and_groups_refer_to_each_other(database: &Database) {
    let server = database.start(&["--mode", "strict"]);
    let (ada, ada_path) = server.add_user("ada");
    let member =
        json!({"value": ada, "$ref": "x", "$+ref": "x", "display": "x", "displayName": "x"});
    let (id, path) = server.create("Groups", with(group("Eng", &[]), json!({"members": [member]})));
    let url = |path: &str| format!("{}{ROOT}/{path}", server.origin);
    assert_eq!(
        server.read(&path)["members"],
        json!([{"value": ada, "$ref": url(&ada_path), "display": "User ada"}])
    );
    assert_eq!(
        server.read(&ada_path)["groups"],
        json!([{"value": id, "$ref": url(&path), "display": "Eng"}])
    );
    assert_eq!(server.read(&format!("{path}?excludedAttributes=members")).get("members"), None);
    assert_eq!(
        server.read("Groups?excludedAttributes=members")["Resources"][0].get("members"),
        None
    );
}

fn put_without_members_empties_a_group(database: &Database) {
    let server = database.start(&[]);
    let path = server.add_group("Eng", &[&server.add_user("ada").0]);
    let replaced =
        server.put(&path, with(group("Staff", &[]), json!({"members": null}))).expect(200);
    assert_eq!((&replaced["members"], &replaced["displayName"]), (&json!([]), &json!("Staff")));
}

fn membership_operations_apply_in_order(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(3));
    let path = server.add_group("Eng", &[]);
    let on = |op: &str, ids: &[&str]| json!({"op": op, "path": "members", "value": members(ids)});
    let remove = |path: &str| json!({"op": "remove", "path": path});
    for (operations, expected) in [
        (json!([on("add", &["u0", "u2", "u2"])]), &["u0", "u1", "u2"][..]),
        (json!([on("remove", &["u0", "u2", "nobody"])]), &["u1"]),
        (json!([on("remove", &[])]), &["u0", "u1"]),
        (json!([remove("members")]), &[]),
        (json!([remove("members[value eq \"u1\"]")]), &["u0"]),
        (json!([remove("members[value eq \"u1\" or value eq \"u0\"]")]), &[]),
        (json!([on("replace", &["u2", "u1"])]), &["u1", "u2"]),
        (json!([on("add", &["u2"]), on("remove", &["u2"])]), &["u0", "u1"]),
        (json!([on("remove", &["u0"]), on("add", &["u0"])]), &["u0", "u1"]),
        (json!([on("add", &["u2"]), remove("members"), on("add", &["u1"])]), &["u1"]),
        (json!([{"op": "add", "value": {"members": members(&["u2"])}}]), &["u0", "u1", "u2"]),
    ] {
        server.put(&path, group("Eng", &["u0", "u1"])).expect(200);
        let patched = server.patch(&path, patch(operations.clone())).expect(200);
        assert_eq!(pluck(&patched["members"], "value"), expected, "{operations}");
        assert_eq!(server.read(&path), patched);
    }
    let before = server.read(&path);
    assert_eq!(
        server.patch(&path, patch(json!([on("add", &["u0"]), on("remove", &["u9"])]))).expect(200),
        before
    );
}

fn writes_act_on_hidden_members_too(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(3));
    let path = server.add_group("Eng", &["u0", "u1", "u2"]);
    let set_all = |active| {
        ["Users/u0", "Users/u1", "Users/u2"]
            .map(|user| server.patch(user, set_active(active)).expect(200))
    };
    assert_eq!(set_all(false)[0]["groups"], json!([]));
    assert!(server.member_ids(&path).is_empty());
    server.put(&path, group("Eng", &["u0", "u1"])).expect(200);
    server.patch(&path, op("remove", "members", members(&["u1"]))).expect(200);
    set_all(true);
    assert_eq!(server.member_ids(&path), ["u0"]);
}

fn a_large_group_answers_a_patch_with_204_but_is_never_cut(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(1200));
    let ids: Vec<String> = (0..1200).map(|n| format!("u{n}")).collect();
    let ids: Vec<&str> = ids.iter().map(String::as_str).collect();
    let path = server.add_group("All", &[]);
    server.patch(&path, op("add", "members", members(&ids[..99]))).expect(200);
    server.patch(&path, op("add", "members", members(&ids[99..100]))).expect(204);
    server.patch(&path, op("add", "members", members(&ids))).expect(204);
    assert_eq!(server.member_ids(&path), ids);
    assert_eq!(
        server.audit_events("action:external_group.add_member").as_array().unwrap().len(),
        1200
    );
    assert_eq!(
        pluck(
            &server.patch(&path, op("remove", "members", members(&ids[1..]))).expect(200)["members"],
            "value"
        ),
        ["u0"]
    );
    // So many that they are looked up before the write, and shown after it.
    for kept in [&ids[..1100], &ids[100..]] {
        assert_eq!(
            pluck(&server.put(&path, group("All", kept)).expect(200)["members"], "value"),
            kept
        );
    }
    assert_eq!(
        pluck(&server.post("Groups", group("Too", &ids)).expect(201)["members"], "value"),
        ids
    );
    database
        .start(&["--patch-reply-limit", "0"])
        .patch(&path, op("replace", "members", json!([])))
        .expect(204);
}

fn a_refused_group_write_changes_nothing(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(2));
    let path = server.add_group("Eng", &["u0"]);
    server.add_group("Ops", &[]);
    let before = server.export();
    server
        .post("Groups", with(group("New", &[]), json!({"externalId": "ext-Ops"})))
        .refused(409, "externalId");
    server
        .post("Groups", group("New", &["u1", "ghost"]))
        .refused(400, "members[1].value is \"ghost\"");
    server
        .post("Groups", with(group("New", &[]), json!({"displayName": null})))
        .refused(400, "displayName is required");
    for (last, status, cause) in [
        (
            json!({"op": "add", "path": "members", "value": "[{\"value\":\"u1\"}]"}),
            400,
            "must be an array, not a string",
        ),
        (
            json!({"op": "add", "path": "members", "value": [{"display": "u1"}]}),
            400,
            "value[0].value is required",
        ),
        (
            json!({"op": "replace", "path": "members", "value": null}),
            400,
            "must be an array, not null",
        ),
        (
            json!({"op": "add", "path": "members", "value": members(&["ghost"])}),
            400,
            "not the id of any user",
        ),
        (json!({"op": "remove", "path": "members[display eq \"x\"]"}), 400, "selected by value"),
        (json!({"op": "remove", "path": "displayName"}), 400, "displayName is required"),
        (json!({"op": "replace", "path": "externalId", "value": "ext-Ops"}), 409, "externalId"),
    ] {
        let rename = json!({"op": "replace", "value": {"displayName": "Changed", "members": members(&["u1"])}});
        server.patch(&path, patch(json!([rename, last]))).refused(status, cause);
    }
    assert_eq!(server.export(), before);
}

fn deleting_either_side_ends_a_membership(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(2));
    let path = server.add_group("Eng", &["u0", "u1"]);
    server.delete("Users/u1").expect(204);
    // The next user takes the deleted one's place in the table, and must inherit nothing.
    assert_eq!(server.read(&server.add_user("ben").1)["groups"], json!([]));
    assert_eq!(server.member_ids(&path), ["u0"]);
    server.delete(&path).expect(204);
    assert_eq!(server.read("Users/u0")["groups"], json!([]));
    server.get(&path).refused(404, "No group has the id");
    server.delete(&path).expect(404);
}
