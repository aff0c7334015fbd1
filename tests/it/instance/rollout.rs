use crate::support::*;

on_both_databases!(a_joiner_moves_leaves_and_is_rehired);

/// What the instance shows, asked the way an administrator would.
struct Instance<'a> {
    server: &'a Server,
    events_seen: usize,
}

impl Instance<'_> {
    fn account(&self, id: i64) -> Value {
        let listed = self.server.read(&format!("/api/v3/users?since={}&per_page=1", id - 1));
        self.server.read(&format!("/api/v3/users/{}", listed[0]["login"].as_str().unwrap()))
    }

    fn teams(&self) -> [Vec<String>; 2] {
        ["platform", "billing"].map(|team| {
            pluck(&self.server.read(&format!("/api/v3/orgs/acme/teams/{team}/members")), "login")
        })
    }

    fn sign_in(&self, name_id: &str) -> Value {
        let outcome =
            self.server.post("/_emulator/sign-in", json!({"nameId": name_id})).expect(200);
        outcome[if outcome["allowed"] == true { "login" } else { "reason" }].clone()
    }

    #[track_caller]
    fn logged(&mut self, actions: &str) {
        let all = pluck(&self.server.audit_events(""), "action");
        assert_eq!(all[self.events_seen..], actions.split_whitespace().collect::<Vec<_>>());
        self.events_seen = all.len();
    }
}

fn a_joiner_moves_leaves_and_is_rehired(database: &Database) {
    let seed = json!({
        "groups": [{"id": "eng", "displayName": "Engineering"}, {"id": "fin", "displayName": "Finance"}],
        "organizations": [{"login": "acme", "teams": [{"name": "Platform", "group": "Engineering"}, {"name": "Billing", "group": "fin"}]}],
    });
    let server = database.start(&["--mode", "strict", "--seed-json", &seed.to_string()]);
    let mut instance = Instance { server: &server, events_seen: 0 };
    let nobody: [Vec<String>; 2] = Default::default();
    assert_eq!(instance.sign_in("Ada.Lee@example.com"), "not provisioned");

    // She joins.
    let (id, ada) = server.add_user("Ada.Lee");
    instance.logged("external_identity.provision user.create external_identity.scim_api_success");
    server.patch("Groups/eng", op("add", "members", members(&[&id]))).expect(200);
    instance.logged("external_group.update external_group.add_member team.add_member org.add_member external_group.scim_api_success");
    let number = server.read("/api/v3/users/Ada-Lee")["id"].as_i64().unwrap();
    assert_eq!(instance.sign_in("ada.lee@example.com"), "Ada-Lee");
    assert_eq!(instance.teams(), [vec!["Ada-Lee"], vec![]]);

    // She moves, with a new name and a new role.
    let moved = with(
        user("Ada.Park"),
        json!({"externalId": "ext-Ada.Lee", "roles": [{"value": "enterprise_owner"}]}),
    );
    server.put(&ada, moved).expect(200);
    instance
        .logged("external_identity.update business.add_admin user.rename external_identity.scim_api_success");
    server.patch("Groups/eng", op("remove", "members", members(&[&id]))).expect(200);
    instance.logged("external_group.update external_group.remove_member team.remove_member org.remove_member external_group.scim_api_success");
    server.patch("Groups/fin", op("add", "members", members(&[&id]))).expect(200);
    instance.logged("external_group.update external_group.add_member team.add_member org.add_member external_group.scim_api_success");
    let working = instance.account(number);
    assert_eq!(
        [&working["login"], &working["site_admin"], &working["suspended_at"]],
        [&json!("Ada-Park"), &json!(true), &Value::Null]
    );
    server.get("/api/v3/users/Ada-Lee").expect(404);
    assert_eq!(instance.teams(), [vec![], vec!["Ada-Park"]]);

    // She leaves.
    server.patch(&ada, set_active(false)).expect(200);
    instance.logged("user.suspend user.remove_email user.rename external_identity.deprovision team.remove_member org.remove_member external_identity.scim_api_success");
    let away = instance.account(number);
    assert!(away["suspended_at"].is_string());
    assert!(!format!("{}{}", away["login"], away["email"]).contains("Park"), "{away}");
    server.get("/api/v3/users/Ada-Park").expect(404);
    assert_eq!(instance.sign_in("Ada.Park@example.com"), "suspended");
    assert_eq!(instance.teams(), nobody);

    // She is rehired.
    server.patch(&ada, set_active(true)).expect(200);
    instance.logged("user.unsuspend user.remove_email user.rename external_identity.provision team.add_member org.add_member external_identity.scim_api_success");
    assert_eq!(
        with(instance.account(number), json!({"updated_at": 0})),
        with(working, json!({"updated_at": 0}))
    );
    assert_eq!(instance.teams(), [vec![], vec!["Ada-Park"]]);

    // She is deleted, and a later hire under her name is somebody new.
    server.delete(&ada).expect(204);
    instance.logged("external_identity.deprovision user.remove_email team.remove_member org.remove_member external_identity.scim_api_success");
    let erased = instance.account(number);
    assert_eq!([&erased["name"], &erased["site_admin"]], [&Value::Null, &json!(false)]);
    assert!(erased["suspended_at"].is_string());
    assert_eq!(instance.sign_in("Ada.Park@example.com"), "not provisioned");
    server.add_user("Ada.Park");
    assert_ne!(server.read("/api/v3/users/Ada-Park")["id"], number);
    assert_eq!(instance.teams(), nobody);
}
