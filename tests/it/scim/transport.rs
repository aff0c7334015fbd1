use crate::support::*;

on_both_databases!(
    four_roots_reach_one_directory,
    tokens_are_checked_before_anything_else,
    replies_carry_githubs_headers,
    unknown_paths_and_methods_get_json_errors,
    bodies_are_read_as_windows_writes_them,
    a_token_may_come_as_a_basic_password,
    raw_characters_in_a_url_are_served_and_bodies_left_alone,
    routes_that_are_not_emulated_say_so,
    each_request_logs_one_line_without_secrets,
);

fn four_roots_reach_one_directory(database: &Database) {
    let server = database.start(&["--enterprise", "acme"]);
    let (id, _) = server.add_user("ada");
    for root in [ROOT, "/scim/v2", "/api/v3/scim/v2/enterprises/acme", "/scim/v2/enterprises/ACME"]
    {
        let path = format!("{root}/Users/{id}");
        assert_eq!(server.read(&path)["meta"]["location"], format!("{}{path}", server.origin));
    }
    server.get("/scim/v2/enterprises/other/Users").refused(404, "acme");
    let location = |host| {
        server.header("host", host).read("Users")["Resources"][0]["meta"]["location"].clone()
    };
    assert_eq!(location("ghes.test:8443"), format!("http://ghes.test:8443{ROOT}/Users/{id}"));
    assert_eq!(location("a\"b"), format!("http://localhost{ROOT}/Users/{id}"));
}

fn tokens_are_checked_before_anything_else(database: &Database) {
    let tokens =
        "admin scim=scim:enterprise weak=repo,gist github_pat_x ghs_x ghu_x=scim:enterprise";
    let server =
        database.launch(&["--ghes-version", "3.18"]).env("GHES_SCIM_TOKEN", tokens).start();
    for (authorization, status, cause) in [
        ("", 401, "Must authenticate to access this API."),
        ("Bearer admi", 401, "Bad credentials"),
        ("Bearer ADMIN", 401, "Bad credentials"),
        ("Basic admin", 401, "Bad credentials"),
        ("admin", 401, "Bad credentials"),
        ("Bearer weak", 403, "It has: repo, gist"),
        ("Bearer github_pat_x", 403, "classic"),
        ("Bearer ghs_x", 403, "classic"),
        ("Bearer ghu_x", 403, "classic"),
    ] {
        let reply = server.header("authorization", authorization).send_bytes(
            "POST",
            "Users",
            "{".repeat(3_000_000),
        );
        assert_eq!(reply.refused(status, cause)["status"], status.to_string());
    }
    for authorization in ["Bearer admin", "token admin", "BEARER scim", "Token  scim"] {
        server.header("authorization", authorization).read("Users");
    }
}

fn replies_carry_githubs_headers(database: &Database) {
    let server = database.start(&[]);
    let (first, second) =
        (server.header("accept", "text/html").get("Users"), server.get("Users/0"));
    for reply in [&first, &second] {
        assert_eq!(reply.header("content-type"), "application/scim+json");
        assert_eq!(reply.header("x-github-enterprise-version"), "3.19.0");
        assert_eq!(reply.header("x-github-api-version-selected"), "2022-11-28");
        assert_eq!(reply.header("x-oauth-scopes"), "admin:enterprise");
        assert_eq!(reply.header("x-accepted-oauth-scopes"), "admin:enterprise, scim:enterprise");
        assert_eq!(reply.header("x-ratelimit-limit"), "");
    }
    assert_ne!(first.header("x-github-request-id"), second.header("x-github-request-id"));
    let version = |version| server.header("x-github-api-version", version).get("Users");
    assert_eq!(version("2026-03-10").header("x-github-api-version-selected"), "2026-03-10");
    insta::assert_snapshot!("error_body", format!("{:#}", version("2020-01-01").expect(400)));
}

fn unknown_paths_and_methods_get_json_errors(database: &Database) {
    let server = database.start(&[]);
    for path in [
        "users",
        "Bulk",
        "Me",
        "Users/a/b",
        "Users/0",
        "Users/%00",
        "Groups/%FF",
        "Users/'%20OR%201=1",
        "Schemas/x",
    ] {
        let body = server.get(path).expect(404);
        assert_eq!((&body["status"], &body["message"]), (&json!("404"), &body["detail"]), "{path}");
    }
    server.post("Users/.search", json!({})).expect(404);
    server.get("/Users").refused(404, ROOT);
    assert_eq!(server.delete("Users").header("allow"), "GET, POST, HEAD");
    assert_eq!(server.delete("Schemas").header("allow"), "GET, HEAD");
    assert_eq!(
        server.post("Groups/x", json!({})).refused(405, "GET, PUT, PATCH, DELETE, HEAD")["status"],
        405
    );
    assert_eq!(server.send_bytes("HEAD", "Users", "").status, 200);
}

fn bodies_are_read_as_windows_writes_them(database: &Database) {
    let server = database.start(&[]);
    let text =
        |name| format!("\u{FEFF}{:#}\r\n", with(user(name), json!({"displayName": "Zoë 😀"})));
    let utf16 = |name, bytes: fn(u16) -> [u8; 2]| {
        text(name).encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let form = server.header("content-type", "application/x-www-form-urlencoded");
    for body in [text("a").into_bytes(), utf16("b", u16::to_le_bytes), utf16("c", u16::to_be_bytes)]
    {
        assert_eq!(form.send_bytes("POST", "Users", body).expect(201)["displayName"], "Zoë 😀");
    }
    for (body, cause) in [
        (&b"{\"userName\":\"Zo\xEB\"}"[..], "not valid UTF-8 at byte 15"),
        (&utf16("d", u16::to_le_bytes)[2..], "UTF-16 without a byte-order mark"),
        (b"\xFF\xFE{", "not valid UTF-16"),
        (b"\x1F\x8B\x08\x00", "compressed with gzip"),
        (b"", "empty"),
        (b"{\n\"a\":}", "line 2 column 5"),
        (b"[]", "the body must be an object"),
    ] {
        assert_eq!(
            server.send_bytes("POST", "Users", body).refused(400, cause)["scimType"],
            "invalidSyntax"
        );
    }
}

fn each_request_logs_one_line_without_secrets(database: &Database) {
    let server = database.start(&[]);
    server.post("Users", with(user("ada"), json!({"password": "hunter2"}))).expect(201);
    server.post("Users", with(user("ben"), json!({"userName": "x\nforged line"}))).expect(201);
    server.post("Users", with(user("cy"), json!({"userName": "\nforged line"}))).expect(400);
    server.delete(&format!("Users/{TOKEN}?access_token=hunter2")).expect(404);
    server.token("hunter2").get("Users").expect(401);
    let log = server.log();
    let lines: Vec<&str> = log.lines().skip(1).collect();
    assert_eq!(lines.len(), 5, "{log}");
    assert!(
        lines[0].contains("method=POST path=\"/api/v3/scim/v2/Users\" status=201 ms="),
        "{log}"
    );
    assert!(lines[0].ends_with("findings=\"unknown-attribute\""), "{log}");
    let everything = format!("{log}{}{}", server.export(), server.audit_events(""));
    assert!(!everything.contains("hunter2") && !everything.contains(TOKEN), "{everything}");
}

fn a_token_may_come_as_a_basic_password(database: &Database) {
    let server = database.start(&[]);
    let (scim, rest) = (server.basic(TOKEN).get("Users"), server.basic(TOKEN).get("/api/v3/user"));
    assert_eq!((scim.status, scim.findings()), (200, vec!["basic-authentication"]));
    assert_eq!((rest.status, rest.findings()), (200, vec![]));
    server.basic("hunter2").get("Users").refused(401, "Bad credentials");
    assert!(!server.get("/_emulator/requests").text.contains("Basic "));
}

fn raw_characters_in_a_url_are_served_and_bodies_left_alone(database: &Database) {
    let server = database.start(&[]);
    let name = "GET /?a=\"<b>\" HTTP/1.1";
    let head = |line: &str, more: &str| {
        format!(
            "{line} HTTP/1.1\r\nHost: a\r\nUser-Agent: a\r\nAuthorization: Bearer {TOKEN}\r\n{more}\r\n"
        )
    };
    let body = |user_name| format!("{:#}", with(user(user_name), json!({"displayName": name})));
    let (ada, ben, post) = (body("ada"), body("ben"), format!("POST {ROOT}/Users"));
    // All on one connection, and sent before any reply is read.
    let replies = Client::until_closed(
        server.raw(
            &[
                head(&post, &format!("Content-Length: {}\r\n", ada.len())) + &ada,
                head(&format!("GET {ROOT}/Users?filter=userName%20eq%20\"ada@example.com\""), ""),
                head(&post, "Transfer-Encoding: chunked\r\n")
                    + &format!("{:x}\r\n{ben}\r\n0\r\n\r\n", ben.len()),
                head(
                    &format!("GET {ROOT}/Users?filter=userName eq \"<é#>\""),
                    "Connection: close\r\n",
                ),
            ]
            .concat(),
        ),
    );
    assert_eq!(replies.matches("\"totalResults\":1").count(), 1, "{replies}");
    let journal = server.read("/_emulator/requests")["requests"].take();
    let outcome = |n: usize| json!([journal[n]["status"], pluck(&journal[n]["findings"], "rule")]);
    assert_eq!(
        json!([0, 1, 2, 3].map(outcome)),
        json!([[201, []], [200, ["encoding"]], [201, []], [200, ["encoding"]]])
    );
    assert_eq!(journal[3]["query"], "filter=userName%20eq%20%22%3C%C3%A9%23%3E%22");
    assert_eq!(server.listed("Users", "displayName"), [name, name]);
    assert_eq!(server.log().matches("findings=\"encoding\"").count(), 2);
}

fn routes_that_are_not_emulated_say_so(database: &Database) {
    let (server, strict) =
        (database.start(&["--seed", COMPANY]), database.start(&["--mode", "strict"]));
    for (method, path) in [
        ("GET", "/api/v3/orgs/acme/outside_collaborators"),
        ("GET", "/api/v3/repos/a/b?page=2"),
        ("PATCH", "/api/v3/user"),
        ("POST", "/api/v3/graphql"),
    ] {
        let reply = server.send(method, path, &Value::Null);
        assert_eq!((reply.status, reply.findings()), (404, vec!["not-emulated"]), "{path}");
        strict.send(method, path, &Value::Null).refused(501, "(rule not-emulated)");
    }
    for reply in
        [strict.get("/api/v3/users/nobody"), strict.header("authorization", "").get("/robots.txt")]
    {
        assert_eq!((reply.status, reply.findings()), (404, vec![]));
    }
}

#[test]
fn the_time_zone_that_gh_sends_is_no_finding() {
    let server = Launch::in_memory().args(&["--mode", "strict"]).start();
    let reply = server.header("time-zone", "Europe/Oslo").get("Users");
    assert_eq!((reply.status, reply.findings()), (200, vec![]));
}
