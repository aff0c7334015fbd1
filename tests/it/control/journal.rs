use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::support::*;

on_both_databases!(
    requests_are_recorded_and_filtered,
    secrets_never_enter_the_journal,
    a_secret_in_a_filter_is_repeated_nowhere
);

fn requests(server: &Server, query: &str) -> Vec<Value> {
    server.read(&format!("/_emulator/requests?{query}"))["requests"].as_array().unwrap().clone()
}

fn requests_are_recorded_and_filtered(database: &Database) {
    let server = database.start(&[]);
    let body = with(user("ada"), json!({"title": "Dr"}));
    let created = server.post("Users", body.clone());
    server.get("Groups?count=1");
    server.token("wrong").post("Users", json!({}));
    let first = &requests(&server, "")[0];
    assert_eq!(
        [&first["request"]["body"], &first["response"]["body"]],
        [&body.to_string(), &created.text]
    );
    assert_eq!(first["request"]["headers"]["user-agent"], "tests");
    assert_eq!(first["findings"][0]["message"], "title is not stored by GHES.");
    for (query, statuses) in [
        ("", &[201, 200, 401][..]),
        ("method=post", &[201, 401]),
        ("path=/Groups", &[200]),
        ("status=2xx", &[201, 200]),
        ("status=401", &[401]),
        ("rule=unknown-attribute", &[201]),
    ] {
        assert_eq!(
            requests(&server, query)
                .iter()
                .map(|entry| entry["status"].as_u64().unwrap())
                .collect::<Vec<_>>(),
            statuses,
            "{query}"
        );
    }
    server.get("/_emulator/requests?rule=opcase").refused(400, "did you mean op-case");

    let har = server.read("/_emulator/requests?format=har")["log"].take();
    assert_eq!(har["version"], "1.2");
    assert_eq!(har["entries"][0]["request"]["postData"]["text"], body.to_string());
    assert_eq!(
        har["entries"][1]["request"]["url"],
        format!("{}{ROOT}/Groups?count=1", server.origin)
    );
    assert_eq!(
        har["entries"][1]["request"]["queryString"],
        json!([{"name": "count", "value": "1"}])
    );
    assert_eq!(har["entries"][2]["response"]["statusText"], "Unauthorized");

    server.send_bytes("HEAD", "Users", "");
    let head =
        &server.read("/_emulator/requests?format=har&method=HEAD")["log"]["entries"][0]["response"];
    assert_eq!(
        json!([head["status"], head["bodySize"], head["content"]["text"]]),
        json!([200, 0, ""])
    );

    server.delete("/_emulator/requests").expect(204);
    assert!(requests(&server, "").is_empty());
    assert_eq!(
        pluck(&server.read("/_emulator/findings")["findings"], "rule"),
        ["unknown-attribute"]
    );
    server.delete("/_emulator/findings").expect(204);
    assert_eq!(server.read("/_emulator/findings")["findings"], json!([]));
}

#[test]
fn the_journal_is_bounded_but_findings_still_count() {
    let server = Launch::in_memory().start();
    for _ in 0..1010 {
        server.get("ServiceProviderConfig").expect(200);
    }
    assert_eq!(
        (requests(&server, "").len(), &server.read("/_emulator/requests?status=0")["dropped"]),
        (1000, &json!(10))
    );
    let large = format!("\"{}\"", "é".repeat(40_000));
    for _ in 0..300 {
        server.send_bytes("POST", "Nowhere", &large).expect(404);
    }
    let kept = requests(&server, "");
    assert!((240..256).contains(&kept.len()), "{} bodies of 64 KiB in 16 MiB", kept.len());
    assert_eq!(
        [&kept[0]["request"]["truncated"], &kept[0]["request"]["bodySize"]],
        [&json!(true), &json!(80_002)]
    );
    assert_eq!(server.read("/_emulator/findings")["findings"][0]["count"], 1010);
}

fn secrets_never_enter_the_journal(database: &Database) {
    let server = database.start(&["--mode", "lenient"]);
    let (_, ada) = server.create("Users", with(user("ada"), json!({"Password": "hunter2"})));
    let utf16: Vec<u8> =
        "\u{FEFF}{\"password\":\"hunter2\"}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for body in [
        op("replace", "password", json!("hunter2")).to_string().as_bytes(),
        op("replace", &format!("{USER_URN}:PASSWORD"), json!({"new": "hunter2"}))
            .to_string()
            .as_bytes(),
        patch(json!([{"op": "add", "value": {"password": "hunter2"}}])).to_string().as_bytes(),
        br#"{"Operations":[{"value":"hunter2","path":"password""#,
        br#"{"pa\u0073sword":"hunter2"}"#,
        br#"{"pa\u0073sword":"hunter2""#,
        br#"{"a":{"password":"hunter2"},"a":1}"#,
        br#""{\"password\":\"hunter2\"}""#,
        b"password=hunter2&x=\xE9",
        &utf16,
        &utf16[2..],
        format!("{{\"padding\":\"{}\",\"password\":\"hunter2\"}}", "x".repeat(70_000)).as_bytes(),
        op("replace", "displayName", json!(TOKEN)).to_string().as_bytes(),
        op("replace", "roles", json!([{"value": TOKEN}])).to_string().as_bytes(),
        op("replace", "title", json!("ghp_hunter2hunter2hunter2")).to_string().as_bytes(),
    ] {
        server.send_bytes("PATCH", &ada, body);
    }
    server
        .header("cookie", "id=hunter2")
        .header("x-api-key", "hunter2")
        .header("x-note", TOKEN)
        .get("Users?access_token=hunter2");
    server.get(&filtered("Users", "password eq \"hunter2\""));
    server.token("hunter2").get(&format!("Users/{TOKEN}"));
    server.send_bytes("POST", "Users", "{\"userName\": oops");
    for path in ["requests", "requests?format=har", "findings"] {
        let text = server.get(&format!("/_emulator/{path}")).text;
        assert!(!text.contains("hunter2") && !text.contains(TOKEN), "{text}");
    }
    assert!(!server.log().contains("hunter2"));
    let kept = requests(&server, "");
    assert!(kept[0]["request"]["body"].as_str().unwrap().contains("\"Password\":\"[redacted]\""));
    assert!(kept[4]["request"]["note"].as_str().unwrap().contains("withheld"));
    assert_eq!(kept.last().unwrap()["request"]["body"], "{\"userName\": oops");
}

fn a_secret_in_a_filter_is_repeated_nowhere(database: &Database) {
    let filters = [
        r#"password[value eq "hunter2"]"#.to_owned(),
        format!("{USER_URN}:PassWord[value eq 'hunter2']"),
        format!(r#"password[value eq "hunter2{}"]"#, "x".repeat(200)),
        r#"password eq "hunter2""#.to_owned(),
        r#"password[value eq hunter2"#.to_owned(),
        r#"id, password[value eq "hunter2,\n\"é"]"#.to_owned(),
        r#"emails[type eq "o'b" and password eq "hunter2"]"#.to_owned(),
        r#"members[password eq "hunter2"]"#.to_owned(),
        r#"meta[password eq "hunter2"]"#.to_owned(),
        r#"logins[value eq "hunter2"].password"#.to_owned(),
    ];
    for mode in ["lenient", "strict"] {
        let server = database.start(&["--mode", mode]);
        let resources = [server.add_user(mode).1, server.add_group(mode, &[])];
        let mut replies = Vec::new();
        for filter in &filters {
            for body in [
                op("remove", filter, Value::Null),
                patch(json!([{"op": "add", "value": {filter: 1}}])),
                patch(json!([{"op": "add", "path": [filter], "value": 1}])),
                patch(json!([{"op": "add", "paht": filter, "value": 1}])),
            ] {
                replies.extend(resources.iter().map(|path| server.patch(path, body.clone())));
            }
            let key = json!(filter);
            for body in [format!("{{{key}:1,{key}:2}}"), format!(r#"{{{key}:"\u0000"}}"#)] {
                replies.push(server.send_bytes("POST", "Users", body));
            }
            replies.push(server.post("Users/.search", json!({"filter": filter})));
            let encoded = utf8_percent_encode(filter, NON_ALPHANUMERIC);
            for start in [
                "Users?filter=",
                "Users?attributes=",
                "Users?count=",
                "Users?",
                "Users/",
                "Users%3Ffilter=",
                "/api/v3/users/",
                "/api/v3/users?per_page=",
            ] {
                replies.push(server.get(&format!("{start}{encoded}")));
            }
            let referer = format!("http://localhost/?filter={encoded}");
            replies.push(server.header("referer", &referer).get("Users"));
        }
        let many =
            (0..200).map(|n| json!({"op": "remove", "path": format!("pwd[a eq \"hunter2{n}\"]")}));
        replies.push(server.patch(&resources[0], patch(many.collect())));
        assert!(server.get("/api/v3/users?per_page=1&password=hunter2").status < 500);
        Client::until_closed(server.raw(&format!(
            "GET {ROOT}/Users?password=пароль HTTP/1.0\r\nAuthorization: Bearer {TOKEN}\r\n\r\n"
        )));

        for path in ["requests", "requests?format=har", "findings"] {
            replies.push(server.get(&format!("/_emulator/{path}")));
        }
        let texts = replies.into_iter().map(|reply| reply.text);
        for text in texts.chain([server.audit_events("").to_string(), server.log()]) {
            let at = text.find("hunter2").or(text.find("пароль"));
            let leak = at.map(|at| &text[text.floor_char_boundary(at.saturating_sub(200))..at]);
            assert_eq!(leak, None);
        }
    }
}

#[test]
fn redaction_keeps_the_attribute_name_and_ordinary_values() {
    let server = Launch::in_memory().args(&["--mode", "lenient"]).start();
    let (_, ada) =
        server.create("Users", with(user("ada"), json!({"displayName": "Secret Santa"})));
    for path in [r#"password[value eq "hunter2"]"#, r#"emails[type eq "token"]"#, "password"] {
        server.patch(&ada, op("remove", path, Value::Null)).expect(200);
    }
    let kept = requests(&server, "");
    let body = |n: usize| -> Value {
        serde_json::from_str(kept[n]["request"]["body"].as_str().unwrap()).unwrap()
    };
    assert_eq!(body(0)["displayName"], "Secret Santa");
    assert_eq!(
        [1, 2, 3].map(|n| body(n)["Operations"][0]["path"].take()),
        ["password[redacted]", r#"emails[type eq "token"]"#, "password"]
    );
    assert_eq!(
        kept[1]["findings"][0]["message"],
        r#"Operations[0].path names "password[redacted]", which GHES does not store."#
    );
}
