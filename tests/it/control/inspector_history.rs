//! These tests check that the inspector tells what happened to a person or a group, and names them.

use crate::support::*;

on_both_databases!(
    a_history_follows_a_person_through_a_rename_a_suspension_and_a_deletion,
    a_long_history_has_each_request_on_one_page,
    a_group_has_a_history_that_names_its_members,
    the_audit_log_finds_a_person_by_any_of_their_names
);

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part} is missing in {text}")).1;
    }
}

fn a_history_follows_a_person_through_a_rename_a_suspension_and_a_deletion(database: &Database) {
    let server = database.start(&[]);
    let (id, ada) = server.add_user("ada");
    server.add_group("Staff", &[&id]);
    server.patch(&ada, op("replace", "userName", json!("lee@example.com"))).expect(200);
    // The next owner of the old login must not appear in Ada's history.
    let names = json!({"userName": "ada@example.org", "displayName": "Namesake"});
    let (namesake, _) = server.create("Users", with(user("namesake"), names));
    server.read("/api/v3/users/ada");
    server.patch(&ada, set_active(false)).expect(200);

    let text = server.page_text(&format!("users/{id}"));
    assert_in_order(&text, &["suspended", "Reserved loginlee", "Former loginsada", "Staff"]);
    let newest_first = [
        "History",
        "PATCH /Users",
        "user.suspend",
        "PATCH /Users",
        "external_identity.update",
        "POST /Groups",
        "external_group.add_member",
        "POST /Users",
        "external_identity.provision",
    ];
    assert_in_order(&text, &newest_first);
    assert!(!text.contains("Namesake") && !text.contains(&namesake), "{text}");
    assert!(!server.page_text(&format!("users/{namesake}")).contains("user.suspend"));

    server.delete(&ada).expect(204);
    let text = server.page_text(&format!("users/{id}"));
    assert_in_order(&text, &["deleted", "Former loginslee, ada", "DELETE /Users"]);
    assert_in_order(&text, &newest_first);
    assert!(server.page_text("audit-log").contains("user.renamelee "));
    assert!(server.page_text("requests?method=DELETE").contains("lee@example.com (deleted)"));
}

fn a_long_history_has_each_request_on_one_page(database: &Database) {
    let server = database.start(&[]);
    let (id, ada) = server.add_user("ada");
    for round in 0..30 {
        server.patch(&ada, set_active(round % 2 == 1)).expect(200);
    }
    let pages = (1..).map(|page| server.page_text(&format!("users/{id}?history={page}")));
    let pages: Vec<String> = pages.take_while(|it| !it.contains("There is no page")).collect();
    let count = |text| pages.concat().matches(text).count();
    assert!(pages.len() > 2);
    assert_eq!([count("PATCH /Users"), count("POST /Users"), count("user.suspend")], [30, 1, 15]);
}

fn a_group_has_a_history_that_names_its_members(database: &Database) {
    let server = database.start(&[]);
    let (id, _) = server.create("Users", with(user("ada"), json!({"displayName": "Ada Lee"})));
    let staff = server.add_group("Staff", &[]);
    server.add_group("Unrelated", &[&id]);
    server.patch(&staff, op("add", "members", members(&[&id]))).expect(200);
    server.patch(&staff, op("replace", "displayName", json!("Crew"))).expect(200);
    let text = server.page_text("groups/1");
    assert_in_order(
        &text,
        &[
            "History",
            "external_group.update_display_name",
            "PATCH /Groups",
            "Ada Lee",
            "external_group.add_memberAda Lee",
            "POST /Groups",
            "external_group.provision",
        ],
    );
    assert!(!text.contains("Unrelated"), "{text}");
}

fn the_audit_log_finds_a_person_by_any_of_their_names(database: &Database) {
    let server = database.start(&[]);
    let (_, ada) =
        server.create("Users", with(user("ada"), json!({"emails": [email("al@example.org")]})));
    server.add_user("bartholomew");
    server.patch(&ada, op("replace", "userName", json!("lee@example.com"))).expect(200);
    for name in ["lee", "LEE@example.com", "al@example.org", "ada", "ada@example.com"] {
        let text = server.page_text(&format!("audit-log?q={name}"));
        assert!(
            text.contains("external_identity.provision") && !text.contains("bartholomew"),
            "{name}: {text}"
        );
    }
    let mistyped = server.get("/_emulator/ui/audit-log?q=acton:team");
    assert_eq!(mistyped.status, 400);
    assert!(
        mistyped.text.contains(r#"value="acton:team" aria-invalid="true""#),
        "{}",
        mistyped.text
    );
}

#[test]
fn a_conflict_links_to_whoever_has_the_name() {
    let server = Launch::in_memory().start();
    let (id, _) = server.create("Users", with(user("ada"), json!({"displayName": "Ada Lee"})));
    let (_, ben) = server.add_user("ben");
    server.post("Users", user("ada")).expect(409);
    server.post("Users", with(user("other"), json!({"userName": "ada@example.org"}))).expect(409);
    server.patch(&ben, op("replace", "userName", json!("ada@example.org"))).expect(409);
    server.patch(&ben, op("replace", "userName", json!("ada@example.com"))).expect(409);
    server.patch(&ben, op("replace", "externalId", user("ada")["externalId"].clone())).expect(409);
    let link = format!(r#"Conflicts with <a href="/_emulator/ui/users/{id}">Ada Lee</a>"#);
    for request in 3..=7 {
        let page = server.get(&format!("/_emulator/ui/requests/{request}")).text;
        assert!(page.contains(&link), "{request}: {page}");
    }
    assert!(server.page_text("audit-log").contains("scim_api_failureUser ben"));
    assert_eq!(server.page_text(&format!("users/{id}")).matches("409 request").count(), 5);
}

#[test]
fn a_failed_write_says_whether_it_was_stored() {
    let server = Launch::in_memory().start();
    server.add_fault(json!({"status": 503, "when": "after"}));
    server.post("Users", user("ada")).expect(503);
    server.add_fault(json!({"status": 503}));
    server.post("Users", user("ben")).expect(503);
    assert!(server.page_text("requests/1").contains("The write was stored first"));
    assert!(server.page_text("requests/2").contains("Nothing was changed"));
}
