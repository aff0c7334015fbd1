//! The rule `early-retry`.

use std::time::Duration;

use super::*;

fn server(flags: &[&str]) -> Server {
    start(&Database::sqlite(), flags)
}

#[test]
fn the_same_request_before_the_wait_is_over_gets_a_note() {
    let server = server(&[]);
    for (method, path, body, status) in [
        ("POST", "/api/v3/scim/v2/Users", user("ada"), 429),
        ("GET", "/api/v3/scim/v2/Users", Value::Null, 503),
        ("DELETE", TEAM, Value::Null, 403),
    ] {
        let prefix = path.strip_prefix(ROOT).unwrap_or(path);
        server.add_fault(json!({"path": prefix, "status": status, "retryAfter": 3600}));
        server.send(method, path, &body).expect(status);
        assert!(server.send(method, path, &body).status < 300);
        let refusal = format!("({method} {path}) got {status} with Retry-After: 3600");
        expect_note(&server, "early-retry", &[&refusal]);
    }
}

#[test]
fn a_retry_after_the_wait_or_without_one_is_fine() {
    let server = server(&[]);
    server.add_fault(json!({"status": 429, "retryAfter": 1}));
    server.post("Users", user("ada")).expect(429);
    std::thread::sleep(Duration::from_secs(1));
    server.add_user("ada");

    server.add_fault(json!({"status": 503}));
    server.get("Users").expect(503);
    server.read("Users");
    expect_none(&server);
}

#[test]
fn other_workers_and_other_clients_do_not_know_of_the_wait() {
    let server = server(&[]);
    server.add_fault(json!({"status": 429, "retryAfter": 3600}));
    server.post("Users", user("ada")).expect(429);
    server.add_user("ben");
    server.header("user-agent", "another").add_user("ada");
    expect_none(&server);

    // The second request could be a retry, until the worker that was refused comes back.
    let ensure_member = || server.put(&format!("{ACME}/memberships/u9"), json!({})).status;
    server.add_fault(json!({"path": ACME, "status": 429, "retryAfter": 1}));
    assert_eq!([ensure_member(), ensure_member()], [429, 200]);
    std::thread::sleep(Duration::from_secs(1));
    assert_eq!(ensure_member(), 200);
    expect_none(&server);
}

#[test]
fn a_request_that_was_under_way_is_no_retry() {
    use std::io::{Read, Write};
    let server = server(&[]);
    let body = user("ada").to_string();
    let mut slow =
        server.raw_post(&format!("Content-Length: {}\r\nExpect: 100-continue", body.len()));
    slow.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();

    server.add_fault(json!({"status": 429, "retryAfter": 3600}));
    server.post("Users", user("ada")).expect(429);
    slow.write_all(body.as_bytes()).unwrap();
    assert!(Client::until_closed(slow).starts_with("HTTP/1.1 201"));
    expect_none(&server);
}

#[test]
fn the_rate_limit_tells_a_retry_from_another_worker_and_notes_a_flood() {
    let server = server(&["--rate-limit", "1"]);
    let refused = |count: usize| {
        server.read("Users/u1");
        for n in 0..count {
            server.post("Users", user(&format!("new{n}"))).expect(429);
        }
    };
    refused(100);
    expect_none(&server);

    refused(101);
    expect_note(&server, "early-retry", &["has kept sending", "refused 100 times"]);

    refused(1);
    server.post("Users", user("new0")).expect(429);
    expect_note(&server, "early-retry", &["the same request again", "got 429"]);
}
