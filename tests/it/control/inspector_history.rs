//! The inspector tells what happened to a person or a group, and names them.

use crate::support::*;

on_both_databases!(
    a_history_follows_a_person_through_a_rename_a_suspension_and_a_deletion,
    a_long_history_has_each_request_on_one_page,
    a_group_has_a_history_that_names_its_members,
    the_audit_log_finds_a_person_by_any_of_their_names,
    an_old_login_outlives_the_journal_even_if_it_was_seeded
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
        "active: true → false",
        "user.suspend",
        "userName: &quot;ada@example.com&quot; → &quot;lee@example.com&quot;",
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
        let text = server.page_text(&format!("users/{id}?reads=shown"));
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

fn seeded(users: &[(&str, &str)]) -> Value {
    let users = users.iter().map(|(id, name)| with(user(name), json!({"id": id})));
    json!({"users": users.collect::<Value>()})
}

#[test]
fn an_id_that_starts_like_another_is_not_taken_for_it() {
    let server = Launch::in_memory().start();
    server.import(seeded(&[("u1", "ada"), ("u10", "ben")]));
    let staff = server.add_group("Staff", &[]);
    let add = || server.patch(&staff, op("add", "members", members(&["u10"])));
    server.add_fault(json!({"status": 503}));
    // The first is refused, the second adds him, and the third changes nothing.
    assert_eq!([add().status, add().status, add().status], [503, 200, 200]);
    let patches = |id| server.page_text(&format!("users/{id}")).matches("PATCH /Groups").count();
    assert_eq!([patches("u1"), patches("u10")], [0, 3]);
}

#[test]
fn a_history_shows_what_was_stored_and_not_what_was_sent() {
    let server = Launch::in_memory().start();
    let name = json!({"name": {"givenName": "Ada", "familyName": "Lee"}});
    let (id, ada) = server.create("Users", with(user("ada"), name));
    server.patch(&ada, op("remove", "name.givenName", json!("Zoe"))).expect(200);
    let set = |path, value: Value| json!({"op": "replace", "path": path, "value": value});
    let operations = json!([
        set("title", json!("Doctor")),
        set("displayName", json!(TOKEN)),
        set("name.familyName", json!("Moss")),
        set("name.middleName", json!("Jo")),
        set("active", json!(false)),
    ]);
    server.patch(&ada, patch(operations)).expect(200);

    let page = server.get(&format!("/_emulator/ui/users/{id}")).text.replace("&quot;", "'");
    let changes = page.split("<code>").filter_map(|part| Some(part.split_once("</code>")?.0));
    assert_eq!(
        changes.filter(|text| text.contains('→')).collect::<Vec<_>>(),
        [
            "active: true → false",
            "displayName: 'User ada' → '[redacted]'",
            "name.middleName: none → 'Jo'",
            "name.familyName: 'Lee' → 'Moss'",
            "name.givenName: 'Ada' → none",
        ]
    );
}

fn an_old_login_outlives_the_journal_even_if_it_was_seeded(database: &Database) {
    let server = database.start(&[]);
    server.import(seeded(&[("u1", "Ada")]));
    server.patch("Users/u1", op("replace", "userName", json!("lee@example.com"))).expect(200);
    // A restart loses the journal in the same way.
    server.delete("/_emulator/requests").expect(204);
    assert_in_order(
        &server.page_text("users/u1"),
        &["Former loginsAda", "user.rename", "old_login Ada"],
    );
    let text = server.page_text("audit-log?q=ada");
    assert_in_order(&text, &["the person who last had the login", "user.rename"]);
    // Her address is at example.com, so this one is mistyped.
    let text = server.page_text("audit-log?q=ADA@example.org");
    assert_in_order(&text, &["Nobody has the address", "Did you mean User Ada"]);
    let renames = server.audit_events("action:user.rename");
    assert!(contains(&renames, &json!([{"user": "lee", "old_login": "Ada"}])), "{renames:#}");
}

#[test]
fn a_conflict_links_to_the_group_that_has_the_external_id() {
    let server = Launch::in_memory().start();
    let staff = server.add_group("Staff", &[]);
    let crew = server.add_group("Crew", &[]);
    server
        .patch(&crew, op("replace", "externalId", group("Staff", &[])["externalId"].clone()))
        .expect(409);
    assert!(server.page_text("requests/3").contains("Crew · Conflicts with Staff"));
    assert!(server.page_text(&staff.to_lowercase()).contains("409 request"));
}

#[test]
fn a_name_that_holds_a_secret_is_redacted_as_in_the_body() {
    let server = Launch::in_memory().start();
    server.add_fault(json!({"status": 503}));
    server.post("Groups", group("password=hunter2", &[])).expect(503);
    let secret = server.add_group(TOKEN, &[]);
    server.delete(&secret).expect(204);
    let text = server.page_text("requests");
    assert!(!text.contains("hunter2") && !text.contains(TOKEN), "{text}");
    assert_eq!(text.matches("[redacted]").count(), 3, "{text}");
}
