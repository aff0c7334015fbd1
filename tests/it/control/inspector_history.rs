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
    assert_in_order(
        &text,
        &["suspended", "Login before suspensionlee", "Former loginsada", "Staff"],
    );
    let newest_first = [
        "History",
        "active: false",
        "user.suspend",
        "userName: &quot;lee@example.com&quot;",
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
    server.patch(&ada, set_active(false)).expect(200);
    for name in ["lee", "LEE@example.com", "al@example.org", "ada", "ada@example.com"] {
        let text = server.page_text(&format!("audit-log?q={name}"));
        assert_in_order(&text, &["Details", "user.suspend", "external_identity.provision"]);
        assert!(!text.contains("bartholomew"), "{name}: {text}");
    }
    assert!(server.page_text("audit-log?q=bartho").contains("the history of User bartholomew?"));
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
fn a_request_stays_with_whoever_had_the_login_at_the_time() {
    let server = Launch::in_memory().start();
    let (first, sam) = server.add_user("sam");
    server.read("/api/v3/users/sam?first");
    server.patch(&sam, op("replace", "userName", json!("samuel@example.com"))).expect(200);
    let names = json!({"userName": "sam@example.com", "displayName": "Sam Second"});
    let (second, _) = server.create("Users", with(user("second"), names));
    server.read("/api/v3/users/sam?second");
    let seen = |id: &str| {
        let text = server.page_text(&format!("users/{id}"));
        ["sam?first", "sam?second"].map(|request| text.contains(request))
    };
    assert_eq!([seen(&first), seen(&second)], [[true, false], [false, true]]);
    assert!(!server.page_text("requests/2").contains("Sam Second"));
}

#[test]
fn refused_writes_and_lookups_name_the_person() {
    let server = Launch::in_memory().start();
    server.add_fault(json!({"status": 503}));
    server.post("Users", user("kim")).expect(503);
    assert!(server.page_text("requests").contains("POST /Userskim@example.com"));
    let (id, _) = server.add_user("kim");
    assert_in_order(&server.page_text(&format!("users/{id}")), &["201 request", "503 request"]);

    server.read(&filtered("Users", r#"userName eq "kim@example.com""#));
    assert!(server.page_text("requests?method=GET").contains("User kim"));
    let staff = server.add_group("Staff", &[]);
    server.add_fault(json!({"status": 503}));
    server.patch(&staff, op("add", "members", members(&[&id]))).expect(503);
    assert!(server.page_text("requests?method=PATCH").contains("Staff, User kim"));
}

#[test]
fn a_deleted_group_keeps_its_page_and_explains_why_people_left_a_team() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let (users, finance) = (server.listed("Users", "id"), &server.listed("Groups", "id")[1]);
    server.delete(&format!("Groups/{finance}")).expect(204);
    let [ada, ben] = [0, 1].map(|index| server.page_text(&format!("users/{}", users[index])));
    assert_in_order(&ben, &["DELETE /Groups", "Finance (deleted)", "team.remove_member"]);
    assert!(!ada.contains("DELETE"), "{ada}");
    let page = server.page_text(&format!("groups/{finance}"));
    assert_in_order(&page, &["Financedeleted", "DELETE /Groups", "external_group.delete"]);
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
