//! What differs between the schemas of GHES and the cloud, and what both have.

use super::*;
use crate::platforms::CLOUD;

/// Ada owns `beta`, and maintains a team of `alpha`.
fn start(flags: &[&str], suffix: &str) -> Server {
    let ada = format!("ada{suffix}");
    let seed = json!({"users": [{"id": "a", "userName": "ada"}], "organizations": [
        {"login": "beta", "members": [{"login": ada, "role": "admin"}]},
        {"login": "alpha", "teams": [{"name": "t", "members": [{"login": ada, "role": "maintainer"}]}]},
    ]});
    Launch::in_memory().args(flags).args(&["--seed-json", &seed.to_string()]).start()
}

fn members(fragments: &str) -> String {
    format!(
        r#"{{ enterprise(slug: "acme") {{ members(first: 1) {{ nodes {{ {fragments} }} }} }} }}"#
    )
}

#[test]
fn a_fragment_that_can_never_match_is_a_finding_unless_the_other_is_there_too() {
    let types = ["User", "EnterpriseUserAccount"];
    for (server, own, other) in [(start(&[], ""), 0, 1), (start(&CLOUD, "_octo"), 1, 0)] {
        let [own, other] = [types[own], types[other]];
        let both = members(&format!("__typename ... on {own} {{ id }} ... on {other} {{ id }}"));
        assert_eq!(data(&server, &both)["enterprise"]["members"]["nodes"][0]["__typename"], own);

        let (strict, _) = server.sandbox(json!({"settings": {"mode": "strict"}}));
        for query in [
            members(&format!("... on {other} {{ login }}")),
            format!(
                r#"{{ enterprise(slug: "acme") {{ a: members(first: 1) {{ nodes {{ ... on {own} {{ id }} }} }}
                b: members(first: 1) {{ edges {{ node {{ ... on {other} {{ id }} }} }} }} }} }}"#
            ),
            members("... on Node { id } ...F") + &format!("fragment F on {other} {{ login }}"),
        ] {
            assert_eq!(ask(&server, &query).findings(), ["other-platform"]);
            ask(&strict, &query).refused(400, &format!("members have the type {own}"));
        }
    }
}

#[test]
fn each_platform_lacks_the_others_fields() {
    let ghes = start(&[], "");
    let cloud = start(&CLOUD, "_octo");
    let oidc = r#"{ enterprise(slug: "acme") { ownerInfo { oidcProvider { id } } } }"#;
    for (query, has_it, lacks_it) in
        [(oidc, &cloud, &ghes), ("{ viewer { suspendedAt } }", &ghes, &cloud)]
    {
        assert!(data(has_it, query).to_string().contains(":null"));
        let reply = ask(lacks_it, query);
        assert_eq!(reply.json["errors"][0]["extensions"]["code"], "undefinedField");
        assert!(reply.findings() == ["other-platform"] && !reply.text.contains("may have it"));
    }
    let unaffiliated =
        r#"{ enterprise(slug: "acme") { members(role: UNAFFILIATED) { totalCount } } }"#;
    data(&cloud, unaffiliated);
    assert_eq!(ask(&ghes, unaffiliated).findings(), ["other-platform"]);

    ghes.patch("Users/a", set_active(false)).expect(200);
    let rest = ghes.read("/api/v3/user/2");
    let query = format!("{{ user(login: {}) {{ suspendedAt }} }}", rest["login"]);
    assert!(rest["suspended_at"].is_string());
    assert_eq!(data(&ghes, &query)["user"]["suspendedAt"], rest["suspended_at"]);
}

#[test]
fn the_clouds_members_have_their_users_and_their_roles() {
    let query = members(
        "... on EnterpriseUserAccount { login user { databaseId } organizations(first: 5) { edges { role node { login } } } }",
    );
    let edges = json!([{"role": "MEMBER", "node": {"login": "alpha"}}, {"role": "OWNER", "node": {"login": "beta"}}]);
    assert_eq!(
        data(&start(&CLOUD, "_octo"), &query)["enterprise"]["members"]["nodes"],
        json!([{"login": "ada_octo", "user": {"databaseId": 2}, "organizations": {"edges": edges}}])
    );
}

#[test]
fn a_fragment_on_an_interface_needs_the_scope_of_its_object() {
    let server = start(&["--token", TOKEN, "--token", "weak=repo"], "");
    let query = r#"{ organization(login: "beta") { ... on Actor { login ... on Node { id } } } }"#;
    let rest = server.read("/api/v3/orgs/beta");
    assert_eq!(
        data(&server, query)["organization"],
        json!({"login": "beta", "id": rest["node_id"]})
    );
    assert_eq!(error(&server.token("weak"), query)["type"], "INSUFFICIENT_SCOPES");
}

#[test]
fn the_rate_limit_is_that_of_the_headers() {
    let query = "{ rateLimit { cost limit nodeCount remaining used resetAt } viewer { organizations(first: 7) { totalCount } } }";
    assert_eq!(data(&start(&[], ""), query)["rateLimit"], Value::Null);
    let cloud = start(&CLOUD, "_octo");
    cloud.read("/user");
    let reply = ask(&cloud, query);
    let reset =
        chrono::DateTime::from_timestamp(reply.header("x-ratelimit-reset").parse().unwrap(), 0);
    let reset = reset.unwrap().to_rfc3339_opts(chrono::SecondsFormat::Secs, true);
    assert_eq!(
        reply.json["data"]["rateLimit"],
        json!({"cost": 1, "limit": 5000, "nodeCount": 7, "remaining": 4999, "used": 1, "resetAt": reset})
    );
}
