//! `--cloud`, over HTTP.

use super::{CLOUD, CLOUD_ROOT, USERS, last_login, named};
use crate::saml::idp::{HOST, Idp, Signed, attributes, encoded, form};
use crate::support::*;

on_both_databases!(a_suspended_user_keeps_the_suffix_and_shows_as_a_role);

const SEED: &str = r#"{"users": [{"id": "a", "userName": "ada"}],
    "organizations": [{"login": "acme", "members": ["ada_octo"], "teams": [{"name": "t"}]}]}"#;

fn cloud(flags: &[&str]) -> Server {
    Launch::in_memory().args(&CLOUD).args(flags).start()
}

#[test]
fn scim_is_only_at_the_root_of_the_enterprise() {
    let server = cloud(&["--mode", "strict", "--deny", "enterprise-path"]);
    for (name, root) in [("ada", CLOUD_ROOT.to_owned()), ("ben", format!("/api/v3{CLOUD_ROOT}"))] {
        let reply = server.post(&format!("{root}/Users"), user(name));
        assert_eq!((reply.status, reply.findings()), (201, vec![]));
        assert!(reply.header("location").starts_with(&format!("{}{root}/Users/", server.origin)));
    }
    for root in [ROOT, "/scim/v2", "/scim/v2/organizations/acme"] {
        server.get(&format!("{root}/Users")).refused(404, &format!("SCIM root is {CLOUD_ROOT}."));
    }
    server.get("/scim/v2/enterprises/other/Users").refused(404, "here is acme");
    assert_eq!(Launch::in_memory().start().get(USERS).findings(), ["enterprise-path"]);
}

#[test]
fn rest_and_graphql_are_at_the_root_and_urls_follow_the_request() {
    let server = cloud(&["--seed-json", SEED]);
    for (prefix, graphql) in [("", "/graphql"), ("/api/v3", "/api/graphql")] {
        let api = format!("{}{prefix}", server.origin);
        let viewer = server.read(&format!("{prefix}/user"));
        assert_eq!(viewer["url"], format!("{api}/users/octo_admin"));
        assert_eq!(viewer["site_admin"], false);
        assert_eq!(server.read(&format!("{prefix}/"))["current_user_url"], format!("{api}/user"));
        let team = server.read(&format!("{prefix}/orgs/acme/teams/t"));
        assert_eq!(team["url"], format!("{api}/organizations/3/team/1"));
        assert_eq!(team["organization"]["url"], format!("{api}/orgs/acme"));
        let page = server.get(&format!("{prefix}/users?per_page=1"));
        assert!(page.link("next").unwrap().starts_with(&format!("{api}/users?")));
        let reply = server.post(graphql, json!({"query": "{ viewer { login isSiteAdmin } }"}));
        assert_eq!(
            reply.json["data"]["viewer"],
            json!({"login": "octo_admin", "isSiteAdmin": false})
        );
    }
    server.add_fault(json!({"path": "/api/v3/orgs", "status": 503}));
    server.get("/orgs/acme").expect(503);
    let browser = server.header("authorization", "");
    assert_eq!((browser.get("/").status, browser.get("/user").status), (303, 401));

    let ghes = Launch::in_memory().start();
    for path in ["/user", "/graphql"] {
        ghes.get(path).refused(404, "Nothing is here");
    }
}

#[test]
fn the_routes_of_site_administrators_and_local_accounts_are_absent() {
    let (cloud, ghes) = (cloud(&["--mode", "strict"]), Launch::in_memory().start());
    for (method, path, body) in [
        ("POST", "/admin/users", json!({"login": "bo"})),
        ("PUT", "/users/bo/suspended", json!({})),
        ("PUT", "/users/bo/site_admin", json!({})),
        ("POST", "/admin/organizations", json!({"login": "o", "admin": "scim-admin"})),
        ("GET", "/enterprise/settings/license", Value::Null),
        ("GET", "/enterprise/stats/users", Value::Null),
    ] {
        assert!(ghes.send(method, &format!("/api/v3{path}"), &body).status < 300, "{path}");
        for prefix in ["", "/api/v3"] {
            let reply = cloud.send(method, &format!("{prefix}{path}"), &body);
            assert_eq!((reply.status, reply.findings()), (404, vec![]), "{path}");
        }
    }
    cloud.get("/admin/hooks").expect(404);
    assert_eq!(ghes.get("/api/v3/admin/hooks").findings(), ["not-emulated"]);
    cloud.get("/enterprises/acme/consumed-licenses").refused(501, "not-emulated");
    cloud.post("/_emulator/accounts", json!({"login": "bo"})).refused(400, "no local accounts");
    let seed = json!({"accounts": [{"login": "bo"}]});
    cloud.put("/_emulator/state", seed).refused(400, "accounts[0]: The cloud has no local");
}

#[test]
fn replies_name_no_release_and_have_a_rate_limit() {
    let server = cloud(&["--mode", "strict"]);
    assert!(server.read("/meta").get("installed_version").is_none());
    let reply = server.header("x-github-api-version", "2026-03-10").get(&format!("{USERS}/x"));
    assert_eq!((reply.status, reply.header("x-github-enterprise-version")), (404, ""));
    assert!(!reply.text.contains("enterprise-server"), "{}", reply.text);
    let limit = |reply: Reply| {
        ["limit", "resource"].map(|it| reply.header(&format!("x-ratelimit-{it}")).to_owned())
    };
    assert_eq!(limit(reply), ["15000", "scim"]);
    assert_eq!(limit(server.get("/user")), ["5000", "core"]);
    let resources = server.read("/rate_limit")["resources"].take();
    assert_eq!(
        ["scim", "core", "graphql"].map(|it| [&resources[it]["limit"], &resources[it]["used"]]),
        [[15000, 1], [5000, 2], [5000, 0]]
    );
    assert_eq!(limit(cloud(&["--rate-limit", "off"]).get(USERS)), ["", ""]);
    assert_eq!(
        limit(Launch::in_memory().args(&["--rate-limit", "5"]).start().get("Users")),
        ["5", "core"]
    );
}

#[test]
fn logins_have_the_suffix_and_guests_lose_their_home_domain() {
    let (cloud, ghes) = (cloud(&[]), Launch::in_memory().start());
    let outcome = |server: &Server, user_name| match server.post(USERS, named(user_name)).status {
        201 => last_login(server),
        status => status.to_string(),
    };
    let (longest, too_long) = ("a".repeat(34), "b".repeat(35));
    for (user_name, on_cloud, on_ghes) in [
        ("Mona.Cat@example.com", "Mona-Cat_octo", "Mona-Cat"),
        ("mona_cat", "409", "409"),
        (&longest, &format!("{longest}_octo"), &longest),
        (&too_long, "400", &too_long),
        ("!ada", "400", "400"),
        ("ada!", "400", "400"),
        ("ada!!lee", "400", "400"),
        ("admin", "admin_octo", "400"),
        ("join", "join_octo", "join"),
        (
            "bob_example.com#EXT#fabrikamcom@contoso.com",
            "bob_octo",
            "bob-example-com-EXT-fabrikamcom",
        ),
        ("bob#EXT#fabrikamcom@contoso.com", "409", "bob-EXT-fabrikamcom"),
        ("bob@contoso.com", "409", "bob"),
        ("mary_ann_example.com#ext#@contoso.com", "mary-ann_octo", "400"),
        ("#EXT#@contoso.com", "400", "400"),
    ] {
        assert_eq!([outcome(&cloud, user_name), outcome(&ghes, user_name)], [on_cloud, on_ghes]);
    }
    assert_eq!(cloud.read("/_emulator/findings")["findings"], json!([]));

    let path = cloud.create(USERS, user("ada")).1;
    cloud.patch(&path, op("replace", "userName", json!("ada.moss"))).expect(200);
    assert_eq!(last_login(&cloud), "ada-moss_octo");
}

fn a_suspended_user_keeps_the_suffix_and_shows_as_a_role(database: &Database) {
    let cloud = database.launch(&CLOUD).args(&["--seed-json", SEED]).start();
    let ghes = Launch::in_memory().args(&["--seed-json", &SEED.replace("_octo", "")]).start();
    for (server, suffix, role, status) in
        [(&cloud, "_octo", "suspended", 400), (&ghes, "", "member", 409)]
    {
        server.patch(&format!("{USERS}/a"), set_active(false)).expect(200);
        server.get(&format!("/api/v3/users/ada{suffix}")).expect(404);
        let account = server.read("/api/v3/user/2");
        let login = account["login"].as_str().unwrap();
        assert_eq!(login.strip_suffix(suffix).map(str::len), Some(32), "{login}");
        assert_eq!(account.get("suspended_at").is_some(), suffix.is_empty());
        let membership = server.read(&format!("{ACME}/memberships/{login}"));
        assert_eq!([&membership["state"], &membership["role"]], ["active", role]);
        let reply = server.post(USERS, named("ada@example.org"));
        assert_eq!(reply.status, status);
        assert_eq!(reply.text.contains("Another user already owns the account."), status == 400);
    }
    cloud.patch(&format!("{USERS}/a"), set_active(true)).expect(200);
    assert_eq!(cloud.read("/orgs/acme/memberships/ada_octo")["role"], "member");
}

#[test]
fn the_audit_log_needs_its_own_scope_and_names_the_setup_user() {
    let tokens = ["--token", TOKEN, "--token", "owner=admin:enterprise"];
    let (cloud, path) = (cloud(&tokens), "/api/v3/enterprises/acme/audit-log");
    cloud.token("owner").get(path).refused(403, "read:audit_log");
    Launch::in_memory().args(&tokens).start().token("owner").read(path);
    cloud.create(USERS, user("ada"));
    let events = cloud.audit_events("actor:octo_admin+user:ada_octo+action:user.create");
    assert_eq!(pluck(&events, "actor"), ["octo_admin"]);
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn sign_ins_are_below_the_enterprise_and_read_only_the_name_id() {
    let idp = Idp::usual().unwrap();
    let flags = ["--mode", "strict", "--saml-username-attribute", "username"];
    let server = idp.trusted_by(Launch::in_memory()).args(&CLOUD).args(&flags).start();
    server.create(USERS, user("ada"));
    assert!(server.log().contains("--saml-username-attribute is ignored"));
    let (browser, entity) =
        (server.header("authorization", ""), format!("{HOST}/enterprises/acme"));
    let metadata = browser.get("/enterprises/acme/saml/metadata").text;
    assert!(metadata.contains(&format!("entityID=\"{entity}\"")), "{metadata}");
    assert_eq!(browser.get("/enterprises/acme/saml/sso").status, 302);

    let stated = attributes(&[("administrator", "true"), ("username", "somebody-else")]);
    let response =
        idp.response(Signed::Assertion, &[(HOST, &entity), ("</saml:Assertion>", &stated)]);
    let body = form(&[("SAMLResponse", &encoded(response))]);
    let post = |path| browser.header("accept", "application/json").send_bytes("POST", path, &body);
    for wrong in ["/saml/consume", "/enterprises/other/saml/consume"] {
        post(wrong).refused(404, &format!("to {entity}/saml/consume."));
    }
    assert_eq!(post("/enterprises/acme/saml/consume").expect(200)["login"], "ada_octo");
    for path in ["/sso", "/saml/metadata"] {
        assert_eq!(browser.get(path).status, 404);
    }
    assert_eq!(idp.server(&[]).get("/enterprises/acme/saml/sso").status, 404);
}

#[test]
fn only_the_cloud_lists_teams_by_their_type() {
    let server = cloud(&["--mode", "strict", "--seed-json", SEED]);
    let teams = |kind| server.get(&format!("/orgs/acme/teams?team_type={kind}"));
    assert_eq!(pluck(&teams("organization").expect(200), "slug"), ["t"]);
    assert_eq!(teams("enterprise").expect(200), json!([]));
    teams("other").invalid("team_type", "enterprise");
    let ghes = Launch::in_memory().args(&["--seed", COMPANY]).start();
    assert_eq!(ghes.get(&format!("{ACME}/teams?team_type=all")).findings(), ["unknown-parameter"]);
}
