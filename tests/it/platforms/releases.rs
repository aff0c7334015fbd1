//! `--ghes-version`.

use super::named;
use crate::support::*;

const NEW_API: [&str; 2] = ["x-github-api-version", "2026-03-10"];

fn on(server: &Server, version: &str, settings: Value) -> Client {
    server.sandbox(json!({"settings": with(settings, json!({"ghes-version": version}))})).0
}

#[test]
fn the_release_shows_in_headers_meta_and_documentation_urls() {
    for (flags, version, line) in [
        (&[][..], "3.19.0", "3.19"),
        (&["--ghes-version", "3.14"], "3.14.0", "3.14"),
        (&["--ghes-version", "3.22.5"], "3.22.5", "3.22"),
    ] {
        let server = Launch::in_memory().args(flags).start();
        assert_eq!(server.read("/api/v3/meta")["installed_version"], version);
        let docs = format!("https://docs.github.com/enterprise-server@{line}/rest");
        let reply = server.get("Users/nobody");
        assert_eq!(reply.header("x-github-enterprise-version"), version);
        assert_eq!(reply.json["documentation_url"], format!("{docs}/enterprise-admin/scim"));
        assert_eq!(server.get("/api/v3/users/nobody").json["documentation_url"], docs);
    }
}

#[test]
fn the_scim_scope_arrives_in_3_16() {
    for (version, status, accepted) in
        [("3.15", 403, "admin:enterprise"), ("3.16", 200, "admin:enterprise, scim:enterprise")]
    {
        let flags = ["--ghes-version", version, "--token", "idp=scim:enterprise"];
        let reply = Launch::in_memory().args(&flags).start().token("idp").get("Users");
        assert_eq!((reply.status, reply.header("x-accepted-oauth-scopes")), (status, accepted));
    }
}

#[test]
fn a_taken_login_is_400_before_3_17_unless_a_setting_says_otherwise() {
    let server = Launch::in_memory().start();
    for (version, settings, status) in [
        ("3.16", json!({}), 400),
        ("3.17", json!({}), 409),
        ("3.16", json!({"login-conflict": 409}), 409),
        ("3.17", json!({"login-conflict": 400}), 400),
    ] {
        let ghes = on(&server, version, settings);
        ghes.add_user("ada");
        ghes.post("Users", named("ada@example.org")).refused(status, "which is taken");
    }
}

#[test]
fn the_setup_user_takes_no_seat_from_3_17() {
    let server = Launch::in_memory().start();
    for (version, seats) in [("3.16", 1), ("3.17", 0)] {
        let license = on(&server, version, json!({})).read("/api/v3/enterprise/settings/license");
        assert_eq!(license["seats_used"], seats);
    }
}

#[test]
fn repos_is_reserved_from_3_20_and_ghost_always() {
    let server = Launch::in_memory().start();
    for (client, status) in [
        (Client::clone(&server), 201),
        (on(&server, "3.19", json!({})), 201),
        (on(&server, "3.20", json!({})), 400),
        (on(&server, "3.20", json!({"warn": "reserved-login"})), 201),
    ] {
        client.post("Users", named("Repos")).expect(status);
        assert_eq!(client.post("Users", named("ghost")).findings(), ["reserved-login"]);
    }
}

#[test]
fn the_second_api_version_arrives_in_3_21() {
    let server = Launch::in_memory().start();
    for (version, settings, status, findings) in [
        ("3.20", json!({}), 400, &["api-version"][..]),
        ("3.20", json!({"warn": "api-version"}), 200, &["api-version"]),
        ("3.20", json!({"mode": "lenient"}), 200, &["api-version"]),
        ("3.21", json!({"mode": "strict"}), 200, &[]),
        ("3.21", json!({"deny": "api-version"}), 400, &["api-version"]),
    ] {
        let client = on(&server, version, settings).header(NEW_API[0], NEW_API[1]);
        for path in ["Users", "/api/v3/meta"] {
            let reply = client.get(path);
            assert_eq!((reply.status, &reply.findings()[..]), (status, findings), "{version}");
            let selected = if status == 200 { NEW_API[1] } else { "2022-11-28" };
            assert_eq!(reply.header("x-github-api-version-selected"), selected);
        }
    }
    let unknown = |version| on(&server, version, json!({})).header(NEW_API[0], "1").get("Users");
    unknown("3.20").refused(400, "version is 2022-11-28.");
    unknown("3.21").refused(400, "versions are 2022-11-28 and 2026-03-10.");
}

#[test]
fn the_second_api_version_removes_fields_only_where_it_exists() {
    let server = Launch::in_memory().args(&["--seed", COMPANY, "--rate-limit", "100"]).start();
    let with_new_api = |client: Client| client.header(NEW_API[0], NEW_API[1]);
    for (client, is_removed) in [
        (with_new_api(Client::clone(&server)), false),
        (on(&server, "3.21", json!({})), false),
        (with_new_api(on(&server, "3.21", json!({}))), true),
    ] {
        assert_eq!(client.read("/api/v3")["authorizations_url"].is_null(), is_removed);
        let limits = client.read("/api/v3/rate_limit");
        assert_eq!(limits["rate"].is_null(), is_removed);
        assert_eq!(limits["resources"]["core"]["limit"], 100);
        let reply =
            client.post(&format!("{ACME}/teams"), json!({"name": "T", "permission": "push"}));
        assert_eq!(reply.expect(201)["permission"], if is_removed { "pull" } else { "push" });
        assert_eq!(reply.findings().contains(&"unknown-attribute"), is_removed);
    }
}

#[test]
fn lists_leave_out_suspended_members_and_counts_do_from_3_22() {
    let seed = json!({
        "users": [{"id": "a", "userName": "ada"}, {"id": "b", "userName": "ben"}],
        "organizations": [{"login": "acme", "members": ["ada", "ben"], "teams": [{"name": "t", "members": ["ada", "ben"]}]}],
    });
    let server = Launch::in_memory().args(&["--seed-json", &seed.to_string()]).start();
    let query = r#"{ organization(login: "acme") { team(slug: "t") { members { totalCount } } } }"#;
    for (version, count) in [("3.21", 2), ("3.22", 1)] {
        let ghes = on(&server, version, json!({}));
        let lists =
            || ["members", "teams/t/members"].map(|it| ghes.logins(&format!("{ACME}/{it}")));
        ghes.patch("Users/b", set_active(false)).expect(200);
        assert_eq!(lists(), [["ada"], ["ada"]]);
        assert_eq!(ghes.read(&format!("{ACME}/teams/t"))["members_count"], count);
        let data = ghes.post("/api/graphql", json!({"query": query})).expect(200)["data"].take();
        assert_eq!(data["organization"]["team"]["members"]["totalCount"], 1);
        ghes.patch("Users/b", set_active(true)).expect(200);
        assert_eq!(lists(), [["ada", "ben"], ["ada", "ben"]]);
    }
}

#[test]
fn a_platform_that_cannot_be_emulated_gets_a_clear_error() {
    for (flags, cause) in [
        (&["--ghes-version", "3.13"][..], "expected one from 3.14 to 3.22"),
        (&["--ghes-version", "3.23"], "expected one from 3.14 to 3.22"),
        (&["--ghes-version", "latest"], "\"latest\" is not a release"),
        (&["--cloud", "octo"], "--cloud: needs the enterprise's slug too, in --enterprise"),
        (&["--cloud", "ab", "--enterprise", "acme"], "3 to 8 ASCII letters or digits"),
        (&["--cloud", "octo_1", "--enterprise", "acme"], "3 to 8 ASCII letters or digits"),
        (&["--cloud", "octo", "--ghes-version", "3.19"], "cannot be used together"),
        (&["--config", "unquoted"], "TOML reads 3.20 as the number 3.2"),
    ] {
        let refusal =
            Launch::in_memory().file("unquoted", "ghes-version = 3.20").args(flags).refusal();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let server = Launch::in_memory().start();
    let create = |settings| server.post("/_emulator/sandboxes", json!({"settings": settings}));
    create(json!({"ghes-version": 3.20})).refused(400, "3.20 needs quotes");
    create(json!({"cloud": "octo"})).refused(400, "in settings.enterprise");
}
