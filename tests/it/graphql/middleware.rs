use super::*;

const VIEWER: &str = "{ viewer { login } }";

#[test]
fn each_field_needs_its_scope() {
    let scopes = ["repo", "admin:org", "read:discussion", "user", "read:enterprise"];
    let tokens = scopes.map(|scope| format!("only-{}={scope}", scope.replace(':', "-")));
    let launch = Launch::in_memory().args(&["--seed", COMPANY, "--token", TOKEN]);
    let server =
        tokens.iter().fold(launch, |launch, token| launch.args(&["--token", token])).start();
    for (query, allowed) in [
        (VIEWER, &scopes[..]),
        ("{ viewer { login email @skip(if: true) } }", &scopes),
        ("{ viewer { ...F } } fragment F on User { email }", &["user"]),
        (r#"{ organization(login: "acme") { team(slug: "billing") { slug } } }"#, &["admin:org"]),
        (
            r#"{ enterprise(slug: "acme") { ownerInfo { samlIdentityProvider { id } } } }"#,
            &["read:enterprise"],
        ),
    ] {
        data(&server, query);
        for scope in scopes {
            let reply = ask(&server.token(&format!("only-{}", scope.replace(':', "-"))), query);
            let seen =
                (reply.json.get("data").is_some(), reply.text.contains("INSUFFICIENT_SCOPES"));
            assert_eq!(
                seen,
                (allowed.contains(&scope), !allowed.contains(&scope)),
                "{scope} {query}"
            );
        }
    }
    let message = format!(
        "Your token has not been granted the required scopes to execute this query. The 'login' field requires one of the \
         following scopes: ['read:org'], but your token has only been granted the: ['repo'] scopes. Please modify your \
         token's scopes at: {}/settings/tokens.",
        server.origin
    );
    assert_eq!(
        error(&server.token("only-repo"), r#"{ organization(login: "acme") { login } }"#),
        json!({"type": "INSUFFICIENT_SCOPES", "locations": [{"line": 1, "column": 33}], "message": message})
    );
    ask(&server.token("unknown"), VIEWER).refused(401, "Bad credentials");
}

#[test]
fn sandboxes_faults_the_rate_limit_and_the_journal_apply() {
    let server = Launch::in_memory().start();
    let (sandbox, _) = server.sandbox(json!({"settings": {"rate-limit": 4}}));
    sandbox.add_user("ada");
    let ada = r#"{ user(login: "ada") { name } }"#;
    assert_eq!(data(&sandbox, ada)["user"]["name"], "User ada");
    assert_eq!(error(&server, ada)["type"], "NOT_FOUND");
    let journal = server.read("/_emulator/requests");
    let (request, cause) = (journal["requests"][0].to_string(), "Could not resolve to a User");
    assert!(
        request.contains("{ user(login:")
            && journal["requests"][0]["error"].to_string().contains(cause),
        "{request}"
    );

    sandbox
        .post("/_emulator/faults", json!({"path": "/graphql", "status": 502}))
        .refused(400, PATH);
    sandbox.add_fault(json!({"path": PATH, "status": 502, "times": 1}));
    sandbox.read("/api/v3/user");
    ask(&sandbox, VIEWER).refused(502, "Fault");

    let limited = ask(&sandbox, VIEWER);
    assert_eq!(limited.expect(200)["errors"][0]["type"], "RATE_LIMITED");
    assert_eq!(limited.header("x-ratelimit-remaining"), "0");
    ask(&sandbox, VIEWER);
    assert!(sandbox.notes()[0].starts_with("early-retry"));
}

#[test]
fn a_query_counts_as_a_lookup_after_a_lost_reply() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let teams = format!("{ACME}/teams");
    server.add_fault(json!({"path": teams, "status": 502, "when": "after"}));
    for status in [502, 422] {
        server.post(&teams, json!({"name": "new"})).expect(status);
    }
    assert!(server.notes()[0].starts_with("blind-retry"));
    data(&server, r#"{ organization(login: "acme") { team(slug: "new") { id } } }"#);
    assert_eq!(server.notes(), [""; 0]);
}

#[test]
fn the_journal_keeps_a_query_without_its_secrets() {
    let server = Launch::in_memory().start();
    ask(&server, r#"{ user(login: "secret-ops") { databaseId } }"#);
    for query in [
        r#"{ user(password: "hunter2") { id } }"#,
        r#"{"password": "hunter2"}"#,
        r#"{ a(b: "password \" hunter2") }"#,
    ] {
        server.post(PATH, json!({"query": query, "operationName": 1}));
    }
    let journal = server.get("/_emulator/requests").text;
    assert!(journal.contains("{ databaseId }") && !journal.contains("hunter2"), "{journal}");
}

#[test]
fn no_error_repeats_a_secret() {
    let server = Launch::in_memory().start();
    for query in [
        "query($password: Int) { viewer { organizations(first: $password) { totalCount } } }",
        "query($password: String!) { user(login: $password) { id } }",
        "query($password: String) { viewer { organizations(first: 1, after: $password) { totalCount } } }",
        r#"{ user(login: "password=hunter2") { id } }"#,
        r#"query($pwd: TeamMemberRole = hunter2) { organization(login: "o") { team(slug: "t") { members(role: $pwd) { totalCount } } } }"#,
        r#"{ user(login: { password "hunter2" }) { id } }"#,
    ] {
        let reply =
            server.post(PATH, json!({"query": query, "variables": {"password": "hunter2"}}));
        assert!(
            reply.json["errors"].is_array() && !reply.text.contains("hunter2"),
            "{}",
            reply.text
        );
    }
    let journal = server.get("/_emulator/requests").text;
    assert!(journal.contains("$password needs a value of the type Int"), "{journal}");
    assert!(!journal.contains("hunter2") && !server.log().contains("hunter2"), "{journal}");
}
