use crate::support::*;

on_both_databases!(
    four_roots_reach_one_directory,
    tokens_are_checked_before_anything_else,
    replies_carry_githubs_headers,
    unknown_paths_and_methods_get_json_errors,
    bodies_are_read_as_windows_writes_them,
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
    let server = database.launch(&[]).env("GHES_SCIM_TOKEN", tokens).start();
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
    assert_eq!(server.delete("Users").header("allow"), "GET, POST");
    assert_eq!(
        server.post("Groups/x", json!({})).refused(405, "GET, PUT, PATCH, DELETE")["status"],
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
