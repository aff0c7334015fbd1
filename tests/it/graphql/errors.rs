use super::*;

fn start() -> Server {
    Launch::in_memory().args(&["--seed", COMPANY]).start()
}

#[test]
fn what_is_not_found_is_null_and_the_rest_is_answered() {
    let query =
        r#"{ a: user(login: "acme") { id } viewer { login } organization(login: "x") { id } }"#;
    let expected = json!({
        "data": {"a": null, "viewer": {"login": "scim-admin"}, "organization": null},
        "errors": [
            {"type": "NOT_FOUND", "path": ["a"], "locations": [{"line": 1, "column": 6}],
             "message": "Could not resolve to a User with the login of 'acme'."},
            {"type": "NOT_FOUND", "path": ["organization"], "locations": [{"line": 1, "column": 50}],
             "message": "Could not resolve to an Organization with the login of 'x'."},
        ],
    });
    assert_eq!(ask(&start(), query).expect(200), expected);
}

#[test]
fn a_connection_needs_a_page_size_up_to_100() {
    let server = start();
    let teams = |rest: &str| format!(r#"{{ organization(login: "acme") {{ teams{rest} }} }}"#);
    assert_eq!(data(&server, &teams("{ totalCount }"))["organization"]["teams"]["totalCount"], 3);
    for (arguments, kind, message) in [
        (
            "",
            json!("MISSING_PAGINATION_BOUNDARIES"),
            "You must provide a `first` or `last` value to properly paginate the `teams` connection.",
        ),
        (
            "(last: 101)",
            json!("EXCESSIVE_PAGINATION"),
            "Requesting 101 records on the `teams` connection exceeds the `last` limit of 100 records.",
        ),
        ("(first: -1)", Value::Null, "`first` on the `teams` connection must be from 1 to 100."),
        (
            "(first: 1, last: 1)",
            Value::Null,
            "The `teams` connection takes `first` or `last`, but not both.",
        ),
        (
            r#"(first: 1, after: "?")"#,
            json!("INVALID_CURSOR_ARGUMENTS"),
            "`?` is not a cursor of this connection.",
        ),
    ] {
        let reply = ask(&server, &teams(&format!("{arguments} {{ nodes {{ slug }} }}")));
        let error = json!({"type": kind, "path": ["organization", "teams"], "message": message});
        assert!(contains(&reply.expect(200)["errors"], &json!([error])), "{}", reply.text);
        assert_eq!(reply.json["data"], json!({"organization": null}));
    }
}

#[test]
fn what_is_not_emulated_is_an_error_and_a_finding() {
    let server = start();
    let unknown_field = json!({"errors": [{
        "path": ["query Name", "viewer", "bio"],
        "extensions": {"code": "undefinedField", "typeName": "User", "fieldName": "bio"},
        "locations": [{"line": 1, "column": 23}],
        "message": "Field 'bio' doesn't exist on type 'User'. It is not emulated by ghes-scim, but GHES may have it.",
    }]});
    assert_eq!(ask(&server, "query Name { viewer { bio } }").expect(200), unknown_field);

    let (strict, _) = server.sandbox(json!({"settings": {"mode": "strict"}}));
    for query in [
        "{ viewer { bio @skip(if: true) } }",
        "{ viewer { ...F } } fragment F on User { bio }",
        "{ viewer { ... on Actor { avatarUrl } } }",
        "{ viewer { organizations(first: 1, orderBy: {field: LOGIN}) { totalCount } } }",
        "query($order: TeamOrder) { viewer { login } }",
        "mutation { addStar(input: {}) { clientMutationId } }",
    ] {
        let reply = ask(&server, query);
        assert!(
            reply.text.contains("not emulated") && reply.json.get("data").is_none(),
            "{}",
            reply.text
        );
        assert_eq!((reply.status, reply.findings()), (200, vec!["not-emulated"]));
        ask(&strict, query).refused(501, "(rule not-emulated)");
    }
}

#[test]
fn an_invalid_request_names_its_cause_and_is_no_finding() {
    let server = start();
    let with_login = "query($login: String!) { user(login: $login) { id } }";
    for (body, cause) in [
        (json!({}), "needs the key query"),
        (json!({"query": ""}), "syntax error"),
        (json!({"query": "{ viewer { login }"}), "syntax error"),
        (json!({"query": "{ viewer }"}), "subselection"),
        (json!({"query": "{ user { id } }"}), "login"),
        (json!({"query": "{ viewer { ...A } } fragment A on User { ...A }"}), "itself"),
        (json!({"query": "query A { __typename } query B { __typename }"}), "operationName"),
        (json!({"query": with_login}), "login"),
        (json!({"query": with_login, "variables": {"login": 1}}), "login"),
        (json!({"query": with_login, "variables": [1]}), "variables must be a JSON object"),
    ] {
        let reply = server.post(PATH, body);
        let message = reply.expect(200)["errors"][0]["message"].to_string();
        assert!(message.contains(cause) && reply.json.get("data").is_none(), "{}", reply.text);
        assert!(reply.findings().is_empty());
    }
    server.send_bytes("POST", PATH, "{ viewer { login } }").refused(400, "JSON");
    server.put(PATH, json!({})).refused(405, "GET, HEAD, POST");
    server.post(&format!("{PATH}/"), json!({"query": "{ __typename }"})).refused(404, "Not Found");
    let extra = server
        .post(PATH, json!({"query": "{ __typename }", "variables": {"endCursor": "x"}, "id": 1}));
    assert_eq!(extra.findings(), ["unknown-attribute", "unknown-parameter"]);
}

#[test]
fn a_query_is_bounded_in_nodes_size_and_depth() {
    let server = start();
    let nodes = |size| {
        let query = r#"query($size: Int) { organization(login: "acme") { teams(first: 100) { nodes {
            members { nodes { organizations(first: $size) { nodes { id } } } } } } } }"#;
        server.post(PATH, json!({"query": query, "variables": {"size": size}})).expect(200)
    };
    assert!(nodes(48)["errors"].is_null());
    let message = "This query requests up to 500,100 possible nodes which exceeds the maximum limit of 500,000.";
    assert_eq!(
        nodes(49),
        json!({"errors": [{"type": "MAX_NODE_LIMIT_EXCEEDED", "message": message}]})
    );

    let deep = |pairs: usize| {
        let (open, close) =
            (r#"team(slug: "platform") { organization { "#.repeat(pairs), "} }".repeat(pairs));
        format!(
            r#"{{ organization(login: "acme") {{ {open} team(slug: "billing") {{ id }} {close} }} }}"#
        )
    };
    assert!(data(&server, &deep(11))["organization"]["team"].is_object());
    // Each fragment doubles the fields of the next.
    let doubling = |root: &str, name: &str, field: &str| {
        let step = |n| {
            format!(
                "fragment F{n} on {name} {{ a: {field} {{ ...F{0} }} b: {field} {{ ...F{0} }} }}",
                n + 1
            )
        };
        format!(
            "{root} {} fragment F11 on {name} {{ name }}",
            (0..11).map(step).collect::<String>()
        )
    };
    for (query, cause) in [
        (deep(12), "more than 25 fields deep"),
        ("{ a ".repeat(10_000), "recursion limit"),
        (format!("{{ viewer {{ {} }} }}", "login ".repeat(11_000)), "longer than 64 KiB"),
        (format!("{{ {}: __typename }}", "a".repeat(101)), "more than 100 characters"),
        (
            doubling(
                r#"{ organization(login: "a") { team(slug: "a") { ...F0 } } }"#,
                "Team",
                "parentTeam",
            ),
            "more than 5000 fields",
        ),
        (
            format!("{{ __schema {{ types {{ {} }} }} }}", "name ".repeat(500)),
            "fields of introspection",
        ),
    ] {
        let reply = ask(&server, &query);
        assert!(
            reply.status == 200 && reply.text.contains(cause),
            "no {cause:?} in {}",
            reply.text
        );
    }
}
