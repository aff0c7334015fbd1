//! What can be checked without a browser. `interop/browser.test.js` does the rest.

use crate::support::*;

on_both_databases!(
    every_page_shows_hostile_text_as_text,
    users_are_searched_and_paged,
    searches_ignore_accents_and_cover_teams_and_members,
    each_member_of_an_organization_has_a_reason
);

const SIGN_IN: &str = "/_emulator/ui/sign-in";

fn signed_in(server: &Server) -> Client {
    let browser = server.header("authorization", "");
    let reply = browser.send_bytes("POST", SIGN_IN, format!("token={TOKEN}"));
    browser.header("cookie", reply.header("set-cookie").split(';').next().unwrap())
}

#[test]
fn only_an_admin_token_signs_in() {
    let server =
        Launch::in_memory().args(&["--token", TOKEN, "--token", "scim=scim:enterprise"]).start();
    let browser = server.header("authorization", "");
    assert_eq!(browser.get("/").header("location"), "/_emulator/");
    let port = server.origin.rsplit(':').next().unwrap();
    let guesser = browser.header("cookie", &format!("ghes_scim_session_{port}=guess"));
    for (path, query) in [
        ("/_emulator/", ""),
        ("/_emulator/ui/users?q=a", "?next=%2F_emulator%2Fui%2Fusers%3Fq%3Da"),
        ("/_emulator/ui/download/state", "?next=%2F_emulator%2Fui%2Fdownload%2Fstate"),
    ] {
        assert_eq!(guesser.get(path).header("location"), format!("{SIGN_IN}{query}"));
    }
    let attempt = |token| browser.send_bytes("POST", SIGN_IN, format!("token={token}"));
    assert_eq!(
        [attempt("wrong").status, attempt("scim").status, attempt(TOKEN).status],
        [401, 403, 303]
    );
    let cookie = attempt(TOKEN).header("set-cookie").to_owned();
    assert!(
        cookie.contains("HttpOnly")
            && cookie.contains("SameSite=Strict")
            && !cookie.contains(TOKEN),
        "{cookie}"
    );
    let home = signed_in(&server).get("/_emulator/");
    assert!(home.text.contains(&format!("{}{ROOT}", server.origin)));
    assert!(
        home.header("content-security-policy")
            .starts_with("default-src 'none'; script-src 'self';")
    );
    signed_in(&server).get("/_emulator/state").expect(401);
}

#[test]
fn signing_in_returns_only_to_a_page_of_the_inspector() {
    let server = Launch::in_memory().start();
    for (next, target) in [
        ("/_emulator/ui/users?q=a", "/_emulator/ui/users?q=a"),
        ("https://example.com/_emulator/", "/_emulator/"),
        ("//example.com", "/_emulator/"),
        ("/_emulator/ui/%0D%0Ax:y", "/_emulator/"),
    ] {
        let reply = server.send_bytes("POST", SIGN_IN, format!("token={TOKEN}&next={next}"));
        assert_eq!(reply.header("location"), target);
    }
}

#[test]
fn a_mistyped_address_or_a_page_past_the_end_gets_a_page() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let browser = server.header("accept", "text/html");
    for path in ["/_emulator/ui/userz", "/_emulator/users", "/_emulator/ui/sandboxes/gone/users"] {
        let reply = browser.get(path);
        assert!(reply.status == 404 && reply.text.starts_with("<!DOCTYPE"), "{}", reply.text);
    }
    assert!(server.get("/_emulator/users").expect(404).is_object());
    server.add_user("ada");
    for page in ["users?page", "requests?page", "audit-log?page", "groups/1?history"] {
        for number in ["9", "9223372036854775807"] {
            let text = server.page_text(&format!("{page}={number}"));
            assert!(text.contains("There is no page"), "{page}: {text}");
        }
    }
}

#[test]
fn writes_from_another_site_are_refused() {
    let server = Launch::in_memory().start();
    server.add_user("ada");
    let browser = signed_in(&server);
    let reset = |name, value: &str| {
        browser.header(name, value).send_bytes("POST", "/_emulator/ui/reset", "").status
    };
    assert_eq!(
        [
            reset("origin", "http://127.0.0.1:1"),
            reset("origin", "null"),
            reset("sec-fetch-site", "same-site")
        ],
        [403; 3]
    );
    assert_eq!(server.read("Users")["totalResults"], 1);
    assert_eq!(reset("origin", &server.origin), 303);
    assert_eq!(server.read("Users")["totalResults"], 0);
}

#[test]
fn the_curl_line_repeats_the_request() {
    let server = Launch::in_memory().start();
    let body = with(user("ada"), json!({"displayName": "O'Neil $(exit 1) `x` \\ \"é\""}));
    let (_, ada) = server.header("x-note", "it's").create("Users", body.clone());
    server.delete(&ada).expect(204);
    let page = signed_in(&server).get("/_emulator/ui/requests/1").text;
    let escaped = page.split_once(">curl ").unwrap().1.split_once("</pre>").unwrap().0;
    let line = format!("curl --noproxy '*' {}", escaped.replace("&quot;", "\""));
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &line])
            .env("TOKEN", TOKEN)
            .output()
            .unwrap()
            .status
            .success()
    );
    let repeated = &server.read("/_emulator/requests")["requests"][2];
    assert_eq!(
        [&repeated["status"], &repeated["request"]["body"]],
        [&json!(201), &json!(body.to_string())]
    );
    assert_eq!(repeated["request"]["headers"]["x-note"], "it's");
}

fn every_page_shows_hostile_text_as_text(database: &Database) {
    let server = database.start(&[]);
    let hostile = "\"><script>alert(1)</script>";
    let (id, _) =
        server.create("Users", with(user("ada"), json!({"displayName": hostile, hostile: 1})));
    server.add_group(hostile, &[&id]);
    let fault = format!("status=500&path=/{hostile}");
    let refused = signed_in(&server).send_bytes("POST", "/_emulator/ui/faults", fault);
    assert!(
        refused.status == 400 && refused.text.contains("&lt;script&gt;alert"),
        "{}",
        refused.text
    );
    assert!(!refused.text.contains("<script>alert"));
    server.add_fault(json!({"path": "/Users/&lt;'", "status": 500}));
    let organization = json!({"login": "acme", "admin": "ada", "profile_name": hostile});
    server.post("/api/v3/admin/organizations", organization).expect(201);
    server
        .post(&format!("{ACME}/teams"), json!({"name": hostile, "description": hostile}))
        .expect(201);
    let search = "users?q=%22%3E%3Cscript%3E";
    for page in [
        "requests/1",
        "findings",
        "users",
        search,
        &format!("users/{id}"),
        "groups",
        "groups/1",
        "organizations",
        "organizations/3",
        "teams/1",
        "audit-log",
    ] {
        let reply = signed_in(&server).get(&format!("/_emulator/ui/{page}"));
        assert_eq!(reply.status, 200, "{page}");
        assert!(
            reply.text.contains("&lt;script&gt;alert") && !reply.text.contains("<script>"),
            "{page}"
        );
    }
    assert!(signed_in(&server).get("/_emulator/ui/faults").text.contains("/Users/&amp;lt;"));
    for page in ["requests/99", "users/x", "groups/x", "groups/9", "organizations/1", "teams/x"] {
        assert_eq!(signed_in(&server).get(&format!("/_emulator/ui/{page}")).status, 404);
    }
}

fn users_are_searched_and_paged(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(120));
    server.create("Users", with(user("Ada.Lee"), json!({"emails": [email("other@example.org")]})));
    for (query, range) in [
        ("", "1–50 of 121"),
        ("page=3", "101–121 of 121"),
        ("q=U1", "1–31 of 31"),
        ("q=u&page=2", "51–100 of 121"),
        ("q=ada-lee", "1–1 of 1"),
        ("q=other@example.org", "1–1 of 1"),
        ("q=%25", "No user matches"),
    ] {
        assert!(
            signed_in(&server).get(&format!("/_emulator/ui/users?{query}")).text.contains(range),
            "{query}"
        );
    }
}

#[test]
fn a_search_of_a_large_company_finds_everybody_in_little_memory() {
    let database = Database::sqlite();
    database.start(&[]).import(seed_of(30_000));
    let server = database.start(&[]);
    let search = |text| signed_in(&server).get(&format!("/_emulator/ui/users?q={text}")).text;
    assert!(search("").contains("of 30,000"));
    let before = server.peak_mib();
    assert!(search("u2").contains("1–50 of 11,111"));
    let growth = server.peak_mib().zip(before).map(|(after, before)| after - before);
    assert!(growth.is_none_or(|mib| mib < 15), "{growth:?} MiB");
}

fn searches_ignore_accents_and_cover_teams_and_members(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let name =
        json!({"displayName": "Pepe", "name": {"givenName": "José", "familyName": "García"}});
    server.create("Users", with(user("jg"), name));
    server.add_group("Équipe", &[]);
    let organization = format!("organizations/{}", server.read(ACME)["id"]);
    for (page, found, not_found) in [
        ("users?q=jose+garcia", "jg@example.com", "Ada Lee"),
        ("users?q=GARC%C3%8DA", "jg@example.com", "Ada Lee"),
        ("users?q=old-hand", "old.hand@example.com", "Ada Lee"),
        ("groups?q=equipe", "Équipe", "Finance"),
        ("groups/1?q=chloe+martin", "Chloé Martin", "Ada Lee"),
        ("organizations?q=platform", "Platform in acmeEngineering3", "Billing"),
        (&format!("{organization}?q=okafor"), "Ben Okafor", "Ada Lee"),
        ("teams/1?q=patel", "Dev Patel", "Ada Lee"),
    ] {
        let text = server.page_text(page);
        assert!(text.contains(found) && !text.contains(not_found), "{page}: {text}");
    }
}

#[test]
fn requests_are_filtered_by_failure_and_by_their_query() {
    let server = Launch::in_memory().start();
    server.read(&filtered("Users", r#"userName eq "Ada Lee""#));
    server.get("Users/nobody").expect(404);
    server.add_fault(json!({"disconnect": true}));
    assert!(server.try_send("POST", "Groups", b"{}").is_err());
    let ids = |query: &str| -> Vec<Value> {
        let requests = server.read(&format!("/_emulator/requests?{query}"));
        requests["requests"].as_array().unwrap().iter().map(|it| it["id"].clone()).collect()
    };
    assert_eq!(ids("status=failed"), [2, 3]);
    assert_eq!(ids("url=ada+lee"), [1]);
    assert!(ids("path=Ada").is_empty());
    assert!(server.page_text("requests?status=failed").contains("1–2 of 2"));
    assert!(server.page_text("requests?path=ada+lee").contains("1–1 of 1"));
}

fn each_member_of_an_organization_has_a_reason(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    server.put(&format!("{ACME}/memberships/old-hand"), json!({"role": "admin"})).expect(200);
    server.put("/api/v3/teams/3/memberships/ben-okafor", json!({})).expect(200);
    let words = |page: &str| server.page_text(page);
    let (organization, ben) = (
        format!("organizations/{}", server.read(ACME)["id"]),
        format!("users/{}", server.listed("Users", "id")[1]),
    );
    assert!(words(&organization).contains("Added by hand, as an owner"));
    for page in [&organization, &ben, "teams/3"] {
        assert!(
            words(page)
                .contains("On billing through the group FinanceAdded to release-managers by hand"),
            "{page}"
        );
    }
    let log = words("audit-log?q=user:old-hand");
    assert!(log.contains("org.add_member") && !log.contains("team.add_member"));
}

#[test]
fn notes_are_shown_and_a_fault_can_be_removed() {
    let server = Launch::in_memory().start();
    let browser = signed_in(&server);
    server.patch(&server.add_user("ada").1, op("replace", "externalId", json!("<i>"))).expect(200);
    let page = browser.get("/_emulator/ui/findings").text;
    for text in ["No findings", "changed-external-id", "&lt;i&gt;", "/_emulator/ui/requests/2"] {
        assert!(page.contains(text), "{text}");
    }
    assert!(browser.get("/_emulator/ui/requests/2").text.contains("taken over the account"));
    assert!(browser.get("/_emulator/?rule=changed-external-id").text.contains("request-2"));

    server.add_fault(json!({"status": 500}));
    server.add_fault(json!({"status": 503}));
    assert_eq!(browser.send_bytes("POST", "/_emulator/ui/faults/remove", "id=1").status, 303);
    server.get("Users").expect(503);
}
