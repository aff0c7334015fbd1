use crate::support::*;

on_both_databases!(
    requests_are_recorded_and_filtered,
    the_journal_is_bounded_but_findings_still_count,
    secrets_never_enter_the_journal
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

fn the_journal_is_bounded_but_findings_still_count(database: &Database) {
    let server = database.start(&[]);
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
