use crate::support::*;

on_both_databases!(every_rule_at_each_level, a_refusal_names_all_that_is_wrong);

const APP_TOKEN: &str = "ghs_anInstallation";

/// A request that breaks exactly one rule.
struct Case {
    rule: &'static str,
    request: (&'static str, String, Value),
    refused: u16,
    location: &'static str,
    /// A JSON pointer into the reply of the accepted request, and what is there.
    accepted: (&'static str, Value),
}

fn state() -> Value {
    json!({
        "users": [with(user("ada"), json!({"id": "a", "roles": [{"value": "user"}]}))],
        "groups": [{"id": "g", "displayName": "Eng", "members": ["a"]}],
    })
}

#[rustfmt::skip]
fn cases() -> Vec<Case> {
    let get = |path: &str| ("GET", path.to_owned(), Value::Null);
    let find = |filter| get(&filtered("Users", filter));
    let post = |changes| ("POST", "Users".to_owned(), with(user("ben"), changes));
    let change = |body| ("PATCH", "Users/a".to_owned(), body);
    let change_group = |body| ("PATCH", "Groups/g".to_owned(), body);
    let found = || ("/Resources/0/id", json!("a"));
    let case = |rule, request, refused, location, accepted| Case { rule, request, refused, location, accepted };
    vec![
        case("missing-attribute", post(json!({"active": null})), 400, "active", ("/active", json!(true))),
        case("unsupported-filter", find("userName sw \"AD\""), 400, "filter", found()),
        case("filtered-path", change(op("replace", "emails[type eq \"work\"]", email("n@example.com"))), 400, "Operations[0].path", ("/emails/0/value", json!("n@example.com"))),
        case("empty-array-value", change(op("replace", "roles", json!([]))), 400, "Operations[0].value", ("/roles", json!([]))),
        case("unknown-member", change_group(op("replace", "members", members(&["ghost"]))), 400, "Operations[0].value[0].value", ("/members", json!([]))),
        case("filtered-sub-attribute", change(op("replace", "emails[type eq 'work'].value", json!("n@example.com"))), 400, "Operations[0].path", ("/emails/0/value", json!("n@example.com"))),
        case("filtered-member-path", change_group(op("remove", "members[value eq \"a\"]", Value::Null)), 400, "Operations[0].path", ("/members", json!([]))),
        case("enterprise-path", get("enterprises/acme/Users"), 404, "path", found()),
        case("missing-patch-schema", change(with(set_active(false), json!({"schemas": null}))), 400, "schemas", ("/active", json!(false))),
        case("missing-sub-attribute", post(json!({"name": {"givenName": "B"}})), 400, "name.familyName", ("/name", json!({"givenName": "B"}))),
        case("unknown-attribute", post(json!({"title": "Dr"})), 400, "title", ("/title", Value::Null)),
        case("unknown-schema", post(json!({"schemas": [USER_URN, "urn:x"]})), 400, "schemas[1]", ("/schemas", json!([USER_URN]))),
        case("op-case", change(op("Replace", "active", json!(false))), 400, "Operations[0].op", ("/active", json!(false))),
        case("string-boolean", change(op("replace", "active", json!("False"))), 400, "Operations[0].value", ("/active", json!(false))),
        case("encoded-role", post(json!({"roles": [{"value": "{\"value\":\"user\"}"}]})), 400, "roles[0].value", ("/roles/0/value", json!("user"))),
        case("unknown-role", post(json!({"roles": [{"value": "wizard"}]})), 400, "roles[0].value", ("/roles/0/value", json!("wizard"))),
        case("remove-roles", change(op("remove", "roles", Value::Null)), 400, "Operations[0].path", ("/roles", Value::Null)),
        case("email-filter", find("emails[type eq \"work\"].value eq \"ADA@example.com\""), 400, "filter", found()),
        case("unquoted-filter-value", find("externalId eq ext-ada"), 400, "filter", found()),
        case("shared-email", post(json!({"emails": [email("ADA@example.com")]})), 409, "emails[0].value", ("/emails/0/value", json!("ADA@example.com"))),
        case("duplicate-group-name", ("POST", "Groups".into(), group("ENG", &[])), 409, "displayName", ("/displayName", json!("ENG"))),
        case("untidy-path", get("Users/"), 404, "path", found()),
        case("missing-user-agent", get("Users"), 403, "User-Agent", found()),
        case("discovery", get("ServiceProviderConfig"), 404, "path", ("/patch/supported", json!(true))),
        case("attribute-selection", get("Users/a?attributes=userName"), 400, "attributes", ("/emails", Value::Null)),
        case("reserved-login", post(json!({"userName": "Admin@example.com"})), 400, "userName", ("/userName", json!("Admin@example.com"))),
        case("app-token", get("Users"), 403, "Authorization", found()),
        case("not-emulated", get("/api/v3/repos/a/b"), 501, "path", ("/message", json!("Not Found"))),
        case("other-platform", ("POST", "/api/graphql".into(), json!({"query": r#"{ enterprise(slug: "e") { members(role: UNAFFILIATED) { totalCount } } }"#})), 400, "role: UNAFFILIATED", ("/data/enterprise/members/totalCount", json!(1))),
        case("basic-authentication", get("Users"), 403, "Authorization", found()),
        case("api-version", get("Users"), 400, "X-GitHub-Api-Version", found()),
        case("unsupported-header", change(set_active(false)), 400, "if-match", ("/active", json!(false))),
        case("unknown-parameter", get("Users?per_page=100&page=2"), 400, "per_page", found()),
        case("page-range", get("Users?startIndex=0"), 400, "startIndex", found()),
        case("encoding", post(json!({})), 400, "the body", ("/displayName", json!("User ben"))),
        case("letter-case", post(json!({"userName": null, "UserName": "ben"})), 400, "UserName", ("/userName", json!("ben"))),
        case("path-form", change(op("replace", &format!("{USER_URN}:active"), json!(false))), 400, "Operations[0].path", ("/active", json!(false))),
        case("null-value", change_group(patch(json!([{"op": "remove", "path": "members", "value": null}]))), 400, "Operations[0].value", ("/members", json!([]))),
        case("missing-list", change_group(op("remove", "members", json!({"value": "a"}))), 400, "Operations[0].value", ("/members", json!([]))),
        case("repeated-value", post(json!({"emails": [email("b@example.com"), email("c@example.com")]})), 400, "emails[1].primary", ("/emails/1/primary", json!(true))),
        case("unused-value", change(op("remove", "name", json!({"middleName": "x"}))), 400, "Operations[0].value", ("/name", Value::Null)),
        case("read-only-attribute", post(json!({"groups": [{"value": "g"}]})), 400, "groups", ("/groups", json!([]))),
        case("member-identifier", change_group(op("remove", "members", members(&["ext-ada"]))), 400, "Operations[0].value[0].value", ("/members/0/value", json!("a"))),
        case("non-ascii-login", post(json!({"userName": "jörg"})), 400, "userName", ("/userName", json!("jörg"))),
        case("invisible-character", post(json!({"displayName": "\u{202E}B"})), 400, "displayName", ("/displayName", json!("\u{202E}B"))),
        case("malformed-url", get("/api/v3/scim/v2Users"), 404, "path", ("/status", json!("404"))),
        case("path-as-login", post(json!({"userName": "Join@example.com"})), 400, "userName", ("/userName", json!("Join@example.com"))),
        case("inactive-external-id", change(op("replace", "externalId", json!("e2"))), 400, "externalId", ("/externalId", json!("e2"))),
    ]
}

impl Case {
    fn send(&self, server: &Server, state: &Value) -> Reply {
        server.import(state.clone());
        let (method, path, body) = &self.request;
        let client = match self.rule {
            "missing-user-agent" => server.header("user-agent", ""),
            "app-token" => server.token(APP_TOKEN),
            "basic-authentication" => server.basic(TOKEN),
            "api-version" => server.header("x-github-api-version", "2026-03-10"),
            "unsupported-header" => server.header("if-match", "W/\"1\""),
            "encoding" => return server.send_bytes(method, path, format!("\u{FEFF}{body}")),
            _ => Client::clone(server),
        };
        client.send(method, path, body)
    }

    fn assert_accepted(&self, reply: &Reply) {
        let has_no_route = matches!(self.rule, "not-emulated" | "malformed-url");
        let statuses: &[u16] = if has_no_route { &[404] } else { &[200, 201] };
        assert!(statuses.contains(&reply.status), "{}: {}", self.rule, reply.text);
        assert_eq!(
            reply.json.pointer(self.accepted.0).unwrap_or(&Value::Null),
            &self.accepted.1,
            "{}",
            self.rule
        );
    }

    fn assert_recorded(&self, server: &Server, reply: &Reply, level: &str) {
        assert_eq!(reply.findings(), [self.rule]);
        let journal = server.read(&format!("/_emulator/requests?rule={}", self.rule));
        let finding = &journal["requests"][0]["findings"][0];
        assert_eq!(
            [&finding["level"], &finding["location"]],
            [level, self.location],
            "{}",
            self.rule
        );
    }
}

fn every_rule_at_each_level(database: &Database) {
    let every_rule: Vec<&str> = cases().iter().map(|case| case.rule).collect();
    let start = |flags: &[&str]| {
        database.launch(flags).args(&["--token", TOKEN, "--token", APP_TOKEN]).start()
    };
    let allowing = start(&["--mode", "strict", "--allow", &every_rule.join(",")]);
    let (lenient, strict) = (start(&["--mode", "lenient"]), start(&["--mode", "strict"]));
    strict.import(state());
    let active = strict.export();
    strict.patch("Users/a", set_active(false)).expect(200);
    let suspended = strict.export();
    for case in cases() {
        let untouched =
            if case.rule == "inactive-external-id" { &suspended } else { &active }.clone();
        let reply = case.send(&allowing, &untouched);
        case.assert_accepted(&reply);
        assert!(reply.findings().is_empty(), "{}", case.rule);

        let reply = case.send(&lenient, &untouched);
        case.assert_accepted(&reply);
        case.assert_recorded(&lenient, &reply, "warn");

        let reply = case.send(&strict, &untouched);
        reply.refused(case.refused, &format!("(rule {})", case.rule));
        case.assert_recorded(&strict, &reply, "deny");
        assert!(strict.log().contains(&format!("relax=\"--warn {}\"", case.rule)));
        assert_eq!(strict.export(), untouched, "{}", case.rule);
    }
}

fn a_refusal_names_all_that_is_wrong(database: &Database) {
    let server = database.start(&["--deny", "unknown-attribute"]);
    let reply = server.post(
        "Users",
        json!({"schemas": [USER_URN, "urn:x"], "userName": "ada", "active": true, "title": "Dr"}),
    );
    assert_eq!(reply.findings(), ["missing-attribute", "unknown-attribute", "unknown-schema"]);
    reply.refused(400, "title is not stored by GHES.");
    reply.refused(400, "externalId is required. displayName is required. emails is required.");
}

fn printed_rules(arguments: &[&str]) -> Value {
    let output = Launch::bare().args(&["rules", "--format", "json"]).args(arguments).finish();
    serde_json::from_str::<Value>(&output.stdout).unwrap()["rules"].take()
}

#[test]
fn every_rule_has_a_case_and_seven_are_denied_by_default() {
    let rules = printed_rules(&[]);
    let of_sign_ins = crate::saml::identity::RULES.map(|(rule, ..)| rule);
    let of_notes = crate::notes::TRIGGERS.map(|(rule, _)| rule);
    assert_eq!(
        pluck(&rules, "rule"),
        cases()
            .iter()
            .map(|case| case.rule)
            .chain(crate::instance::strictness::RULES)
            .chain(of_sign_ins)
            .chain(crate::saml::standards::RULES)
            .chain(of_notes)
            .collect::<Vec<_>>()
    );
    assert_eq!(
        pluck(&rules, "level"),
        [
            vec!["deny"; 5],
            vec!["warn"; 20],
            vec!["deny"],
            vec!["warn"; 26],
            vec!["deny", "warn", "warn", "warn"],
            vec!["note"; 7]
        ]
        .concat()
    );
}

#[test]
fn the_rules_command_shows_current_levels() {
    let rules = printed_rules(&[
        "--mode",
        "strict",
        "--warn",
        "unsupported-filter",
        "--allow",
        "missing-attribute",
    ]);
    assert_eq!(pluck(&rules, "level")[..3], ["allow", "warn", "deny"]);
    assert!(Launch::bare().args(&["rules"]).finish().stdout.contains("Evidence: observed"));
}

#[test]
fn the_docs_hold_the_list_that_the_command_prints() {
    let table = Launch::bare().args(&["rules", "--format", "markdown"]).finish().stdout;
    assert!(table.lines().count() > 25);
    assert!(
        include_str!("../../../docs/reference/rules.md").contains(&table),
        "paste this into docs/reference/rules.md:\n{table}"
    );
}

#[test]
fn a_url_that_was_put_together_wrongly_is_the_clients_bug() {
    let server = Launch::in_memory().start();
    for (path, mistake) in [
        ("/api/v3/scim/v2http://host/Users/ID", "a whole URL was appended"),
        ("/scim/v2https://host/Users/ID", "a whole URL was appended"),
        ("/api/v3/scim/v2/Users/http://host/api/v3/scim/v2/Users/ID", "a whole URL was appended"),
        ("/api/v3/scim/v2/scim/v2/Users", "the SCIM root is repeated"),
        ("/api/v3/scim/v2Users", "no slash follows"),
        ("/api/v3/scim/Users", "not followed by /v2"),
    ] {
        let reply = server.get(path);
        reply.refused(404, "The URL is wrong");
        reply.refused(404, mistake);
        assert_eq!(reply.findings(), ["malformed-url"], "{path}");
    }
    server.get("users").refused(404, "the URL is wrong");
    assert_eq!(server.get("/api/v3/scimitars").findings(), ["not-emulated"]);
}

#[test]
fn a_stray_percent_sign_is_a_finding() {
    let server = Launch::in_memory().start();
    server.add_group("top5%off", &[]);
    for (value, findings) in [("top5%off", &["encoding"][..]), ("top5%25off", &[])] {
        let reply = server.get(&format!("Groups?filter=displayName+eq+%22{value}%22"));
        assert_eq!(reply.expect(200)["totalResults"], 1);
        assert_eq!(reply.findings(), findings);
    }
    for path in ["Users/50%", "/api/v3/users/a%2"] {
        assert_eq!(server.get(path).findings(), ["encoding"], "{path}");
    }
}

#[test]
fn a_list_that_is_wrapped_in_its_own_name_is_explained() {
    let server = Launch::in_memory().start();
    server.import(state());
    let wrapped = json!({"members": members(&["a"])});
    for (path, body) in [
        ("Groups/g", op("remove", "members", wrapped.clone())),
        ("Groups/g", op("add", "members", json!([wrapped]))),
        ("Users/a", op("replace", "emails", json!({"emails": [email("a@example.com")]}))),
    ] {
        server.patch(path, body).refused(400, "Operations[0].value must be the list itself");
    }
    assert_eq!(server.member_ids("Groups/g"), ["a"]);
}
