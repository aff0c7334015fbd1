use crate::support::*;

on_both_databases!(report_prints_findings_and_fails_on_any);

fn report_prints_findings_and_fails_on_any(database: &Database) {
    let server = database.start(&[]);
    let url = format!("{}{ROOT}/", server.origin);
    let report = |token, format| {
        Launch::bare()
            .args(&["report", "--url", &url, "--format", format])
            .env("GHES_SCIM_TOKEN", token)
            .finish()
    };
    server.add_user("ada");
    let clean = report(TOKEN, "text");
    assert_eq!(
        (clean.code, clean.stdout.as_str()),
        (0, "Replies by status: 1 × 201.\nNo findings in 1 request.\n")
    );

    server.post("Users", with(user("ben"), json!({"a|b`<i>\u{1b}": 1}))).expect(201);
    server.get(&filtered("Users", "id pr")).expect(400);
    server.import(json!({"users": [with(user("cy"), json!({"id": "c"}))]}));
    server.patch("Users/c", op("replace", "externalId", json!("<b>|"))).expect(200);
    server.add_fault(json!({"method": "PUT", "path": "/Groups", "status": 503, "skip": 2}));
    for format in ["text", "markdown"] {
        let found = report(TOKEN, format);
        assert_eq!(found.code, 1);
        insta::assert_snapshot!(format!("report_as_{format}"), found.stdout);
    }
    assert_eq!(
        serde_json::from_str::<Value>(&report(TOKEN, "json").stdout).unwrap(),
        server.read("/_emulator/findings")
    );

    for (token, cause) in [("wrong", "Bad credentials"), ("", "needs a token")] {
        let failed = report(token, "text");
        assert!(failed.code == 2 && failed.stderr.contains(cause), "{}", failed.stderr);
    }
    drop(server);
    assert!(report(TOKEN, "text").stderr.contains("cannot reach"));
}

/// Runs the plain and the strict report, and returns their exit codes and the plain one's text.
fn report(urls: &[&str], token: &str) -> ([i32; 2], String) {
    let urls: Vec<&str> = urls.iter().flat_map(|url| ["--url", url]).collect();
    let run =
        |flags| Launch::bare().args(&["report", "--token", token]).args(&urls).args(flags).finish();
    let (plain, strict) = (run(&[]), run(&["--strict"]));
    ([plain.code, strict.code], plain.stdout)
}

#[track_caller]
fn assert_only_strict_fails(server: &Server, text: &str) {
    let (codes, output) = report(&[&server.origin], TOKEN);
    assert!(codes == [0, 1] && output.contains(text), "{codes:?} {output}");
    assert!(
        !output.contains("No findings") && output.contains("would fail with --strict"),
        "{output}"
    );
}

#[track_caller]
fn assert_both_pass(server: &Server) {
    let (codes, output) = report(&[&server.origin], TOKEN);
    assert!(codes == [0, 0] && output.contains("No findings in"), "{codes:?} {output}");
}

fn leave_finding(client: &Client) {
    client.read("Users?sortBy=id");
}

fn reset(client: &Client) {
    client.post("/_emulator/reset", Value::Null).expect(204);
}

#[test]
fn a_strict_report_fails_if_nothing_was_tested() {
    let server = Launch::in_memory().args(&["--token", TOKEN, "--token", "weak=repo"]).start();
    assert_only_strict_fails(&server, "Nothing was tested: no request arrived.");
    server.token("wrong").get("Users").expect(401);
    assert_only_strict_fails(
        &server,
        "1 × 401.\nNothing was tested: every request had a wrong token or none.",
    );
    server.token("weak").get("Users").expect(403);
    assert_only_strict_fails(&server, "lacked a scope");

    // Requests count wherever they went, and whatever has been cleared since.
    let (sandbox, path) = server.sandbox(json!({}));
    sandbox.read("Users");
    reset(&sandbox);
    sandbox.delete("/_emulator/requests").expect(204);
    sandbox.delete(&path).expect(204);
    assert_both_pass(&server);
}

#[test]
fn a_strict_report_counts_sandboxes_that_live_were_deleted_or_have_expired() {
    let server = Launch::in_memory().start();
    let (living, _) = server.sandbox(json!({}));
    leave_finding(&living);
    assert_only_strict_fails(&server, "unknown-parameter (warn, 1 request in sandboxes)");

    let (deleted, path) = server.sandbox(json!({}));
    leave_finding(&deleted);
    server.delete(&path).expect(204);
    leave_finding(&server.sandbox(json!({"ttl": 2})).0);
    eventually("it expires", || server.log().contains("sandbox expired"));
    assert_only_strict_fails(&server, "unknown-parameter (warn, 3 requests in sandboxes)");

    // A sandbox's own report has nothing of the others.
    let own = living.read("/_emulator/findings");
    assert!(contains(&own, &json!({"findings": [{"count": 1}], "inSandboxes": {"findings": []}})));

    server.delete("/_emulator/findings?all=yes").refused(400, "true or false");
    server.delete("/_emulator/findings?all=true").expect(204);
    assert_only_strict_fails(&server, "no request arrived");
}

#[test]
fn a_test_acknowledges_only_its_own_findings() {
    let server = Launch::in_memory().start();
    let (sandbox, path) = server.sandbox(json!({}));
    for client in [&server, &sandbox] {
        leave_finding(client);
        client.delete("/_emulator/findings").expect(204);
        reset(client);
    }
    sandbox.delete(&path).expect(204);
    assert_both_pass(&server);

    leave_finding(&server);
    reset(&server);
    server.delete("/_emulator/findings").expect(204);
    assert_only_strict_fails(&server, "unknown-parameter (warn, 1 request before a reset)");
}

#[test]
fn a_strict_report_fails_on_a_note_even_if_it_was_provisional_at_a_reset() {
    let server = Launch::in_memory().start();
    server.add_fault(json!({"status": 504, "when": "after"}));
    for status in [504, 409, 409] {
        server.post("Users", user("ada")).expect(status);
    }
    assert_only_strict_fails(
        &server,
        "Replies by status: 2 × 409, 1 × 504.\n1 rule noted in 3 requests.",
    );
    reset(&server);
    assert_only_strict_fails(&server, "blind-retry (note, 1 request before a reset)");
}

#[test]
fn a_strict_report_fails_on_a_fault_that_never_fired() {
    let server = Launch::in_memory().start();
    server.add_fault(json!({"path": "/Users", "status": 503, "times": 5}));
    server.get("Users").expect(503);
    let unfired = || server.add_fault(json!({"path": "/Groups", "status": 429}));
    let path = unfired();
    assert_only_strict_fails(&server, "Fault 2 never fired: a 429 for any request to /Groups.");
    server.delete(&path).expect(204);
    assert_both_pass(&server);

    unfired();
    server.delete("/_emulator/faults").expect(204);
    assert_only_strict_fails(&server, "Fault 3 never fired");
    server.delete("/_emulator/findings").expect(204);
    let path = unfired();
    server.delete("/_emulator/faults").expect(204);
    server.delete(&path).expect(204);
    assert_both_pass(&server);

    unfired();
    reset(&server);
    assert_only_strict_fails(&server, "Fault 5 never fired before a reset");
}

#[test]
fn a_report_adds_up_replicas() {
    let [first, second, idle] = [(); 3].map(|()| Launch::in_memory().start());
    first.read("Users");
    assert_eq!(report(&[&first.origin, &idle.origin], TOKEN).0, [0, 0]);
    leave_finding(&first);
    leave_finding(&second);
    let (codes, text) =
        report(&[&idle.origin, &first.origin, &second.origin, &first.origin], TOKEN);
    assert_eq!(codes, [1, 1]);
    assert!(text.contains("(warn, 2 requests)") && text.contains("3 × 200"), "{text}");
}
