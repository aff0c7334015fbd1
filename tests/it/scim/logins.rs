use crate::support::*;

on_both_databases!(
    the_email_of_a_local_account_is_shared_unless_it_is_adopted,
    entras_soft_delete_suspends_and_its_restore_brings_the_login_back,
    a_name_given_to_a_leaver_is_judged_on_their_return,
    reserved_logins_are_refused_but_stored_ones_still_work,
);

const OBJECT_ID: &str = "6f0e1d7c52b94a539a0c3d1f8b7e2a41";

fn rename(name: &str, active: bool) -> Value {
    patch(json!([{"op": "replace", "value": {"userName": name, "active": active}}]))
}

fn entras_soft_delete_suspends_and_its_restore_brings_the_login_back(database: &Database) {
    let server = database.start(&["--mode", "strict"]);
    // With the prefix, one login is too long and the other is not.
    for name in ["ada-lovelace", "ben"] {
        let (_, path) = server.add_user(name);
        let account = server.read(&format!("/api/v3/users/{name}"))["id"].take();
        let deleted = format!("{OBJECT_ID}{name}@example.com");
        let suspended = server.patch(&path, rename(&deleted, false)).expect(200);
        assert_eq!(
            [&suspended["userName"], &suspended["active"]],
            [&json!(deleted), &json!(false)]
        );
        server.get(&format!("/api/v3/users/{name}")).expect(404);
        server.patch(&path, op("replace", "displayName", json!("Gone"))).expect(200);
        server
            .post("Users", with(user("rival"), json!({"userName": name})))
            .refused(409, "suspended user");

        let state = server.export();
        server.import(state.clone());
        assert_eq!(server.export(), state);
        server.patch(&path, rename(&format!("{name}@example.com"), true)).expect(200);
        assert_eq!(server.read(&format!("/api/v3/users/{name}"))["id"], account);
    }
}

fn a_name_given_to_a_leaver_is_judged_on_their_return(database: &Database) {
    let server = database.start(&[]);
    let (_, ada) = server.add_user("ada");
    server.add_user("ben");
    for (name, status, cause) in [
        ("-ada", 400, "starts with a hyphen"),
        ("BEN", 409, "taken by the user"),
        ("staff", 400, "reserved"),
    ] {
        server.put(&ada, with(user("ada"), json!({"userName": name, "active": false}))).expect(200);
        assert_eq!(server.export()["users"][0]["account"]["reservedLogin"], "ada");
        server.patch(&ada, set_active(true)).refused(status, cause);
    }
    server.patch(&ada, rename("ben@example.com", false)).refused(409, "userName");
}

fn reserved_logins_are_refused_but_stored_ones_still_work(database: &Database) {
    let server = database.start(&["--reserved-login", "help,Security"]);
    let (_, ada) = server.add_user("ada");
    for name in ["admin", "Enterprise", "LOGIN", "staff", "support", "help", "security"] {
        server.post("Users", user(name)).refused(400, "(rule reserved-login)");
        server.patch(&ada, rename(name, true)).refused(400, "which is reserved");
    }
    server.add_user("admin2");
    server.import(json!({"users": [with(user("admin"), json!({"id": "a"}))]}));
    server.put("Users/a", user("admin")).expect(200);
    assert_eq!(server.patch("Users/a", set_active(false)).expect(200)["active"], false);
}

#[test]
fn a_refusal_names_what_became_the_hyphen() {
    let server = Launch::in_memory().start();
    for (name, cause) in [
        ("josé", "has the letter \"é\" (U+00E9)"),
        ("jose\u{301}", "(U+0301)"),
        ("jörg.josé", "has the letter \"é\""),
        ("bob_x.com#EXT#@t.com", "guest marker #EXT#"),
        ("\u{202A}ada", "userName \"<U+202A>ada\" has the invisible character U+202A"),
        ("ada’", "has the character ’ (U+2019)"),
    ] {
        server.post("Users", with(user("x"), json!({"userName": name}))).refused(400, cause);
    }
}

#[test]
fn invisible_characters_are_shown_as_code_points() {
    let server = Launch::in_memory().start();
    let (id, _) = server.create("Users", with(user("ada"), json!({"userName": "a\u{202E}b"})));
    server.post("Users", with(user("ben"), json!({"userName": "\u{202E}b"}))).expect(400);
    let pages =
        ["users", &format!("users/{id}"), "requests/1", "requests/2", "findings", "audit-log"]
            .map(|page| server.get(&format!("/_emulator/ui/{page}")).text);
    for text in pages.into_iter().chain([server.log()]) {
        assert!(text.contains("U+202E") && !text.contains('\u{202E}'), "{text}");
    }
}

fn the_email_of_a_local_account_is_shared_unless_it_is_adopted(database: &Database) {
    let accounts = json!([{"login": "alee", "email": "ADA@example.com"}, {"login": "ben", "email": "ben@example.com"}]);
    let server = database.start(&["--seed-json", &json!({"accounts": accounts}).to_string()]);
    assert_eq!(server.post("Users", user("ada")).findings(), ["shared-email"]);
    assert_eq!(server.post("Users", user("ben")).findings(), [""; 0]);
    let example = server.read("/_emulator/findings")["findings"][0]["example"].take();
    assert!(example["message"].as_str().unwrap().ends_with("which a local account has."));
}

#[test]
fn one_of_githubs_own_paths_is_a_finding_for_any_new_login() {
    let server = Launch::in_memory().start();
    for (path, body) in [
        ("Users", user("notifications")),
        ("/api/v3/admin/users", json!({"login": "Settings"})),
        ("/api/v3/admin/organizations", json!({"login": "explore", "admin": "scim-admin"})),
    ] {
        let reply = server.post(path, body);
        assert_eq!((reply.status, reply.findings()), (201, vec!["path-as-login"]));
    }
    assert_eq!(server.post("Users", user("joiner")).findings(), [""; 0]);
}

#[test]
fn only_an_inactive_users_external_id_must_stay() {
    let server = Launch::in_memory().args(&["--mode", "strict"]).start();
    let (_, path) = server.add_user("ada");
    let ada =
        |id: &str, active: bool| with(user("ada"), json!({"externalId": id, "active": active}));
    server.put(&path, ada("e2", false)).expect(200);
    for active in [false, true] {
        server.put(&path, ada("e3", active)).refused(400, "(rule inactive-external-id)");
    }
    server.put(&path, ada("e2", true)).expect(200);
}
