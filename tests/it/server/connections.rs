//! Clients that are large, slow or idle.

use std::io::{Read, Write};
use std::time::Duration;

use crate::support::*;

#[test]
fn large_bodies_at_once_stay_within_the_budget() {
    let server = Launch::in_memory().args(&["--request-timeout", "100", "--no-control"]).start();
    let bulk = json!({"padding": "x".repeat(21 << 20), "x": vec![json!({"a": 0}); 20_000]});
    let body = with(user("ada"), bulk).to_string();
    at_once(17, |n| match n {
        0 => {
            for n in 0..50 {
                server.add_user(&format!("small{n}"));
            }
        }
        _ => assert!(matches!(server.send_bytes("POST", "Users", &body).status, 201 | 409)),
    });
    assert!(server.peak_mib().is_none_or(|peak| peak < 400), "{:?} MiB", server.peak_mib());
}

#[test]
fn a_large_body_that_finds_no_room_is_told_to_come_again() {
    let server = Launch::in_memory().args(&["--request-timeout", "2"]).start();
    let announce =
        || server.raw_post(&format!("Content-Length: {}\r\nExpect: 100-continue", 32 << 20));
    let mut holders = [announce(), announce()];
    for holder in &mut holders {
        holder.read_exact(&mut [0; 12]).unwrap();
    }
    server.add_user("small");
    let reply = std::thread::scope(|scope| {
        let late = scope.spawn(|| Client::until_closed(announce()));
        eventually("the third is answered", || {
            for holder in &mut holders {
                holder.write_all(b" ").unwrap();
            }
            late.is_finished()
        });
        late.join().unwrap()
    });
    assert!(reply.starts_with("HTTP/1.1 503") && reply.contains("retry-after: 1"), "{reply}");
}

#[test]
fn a_client_that_never_reads_is_timed_out() {
    let server = Launch::in_memory()
        .args(&["--request-timeout", "1", "--idle-timeout", "600", "--log-level", "debug"])
        .start();
    // More replies than any socket's buffers hold.
    let _deaf = server.raw(&"GET /_emulator/ui/style.css HTTP/1.1\r\nHost: a\r\n\r\n".repeat(2500));
    eventually("it is dropped", || server.log().contains("a connection ended early"));
}

#[test]
fn idleness_has_a_limit_of_its_own() {
    let request = "GET /_emulator/health HTTP/1.1\r\nHost: a\r\n\r\n";
    let brief =
        Launch::in_memory().args(&["--idle-timeout", "1", "--request-timeout", "600"]).start();
    assert!(Client::until_closed(brief.raw(request)).starts_with("HTTP/1.1 200"));

    let patient =
        Launch::in_memory().args(&["--idle-timeout", "600", "--request-timeout", "1"]).start();
    let mut idle = patient.raw(request);
    assert_eq!(Client::until_closed(patient.raw("GET / HT")), "");
    std::thread::sleep(Duration::from_millis(300));
    idle.write_all(request.replace("\r\n\r\n", "\r\nConnection: close\r\n\r\n").as_bytes())
        .unwrap();
    assert_eq!(Client::until_closed(idle).matches("HTTP/1.1 200").count(), 2);
}

#[test]
fn a_request_needs_exactly_one_host() {
    let server = Launch::in_memory().start();
    for path in ["/api/v3/scim/v2/Users", "/api/v3/meta", "/_emulator/health", "/sso", "/elsewhere"]
    {
        for (version, hosts, is_refused) in [
            ("1.1", "", true),
            ("1.1", "Host: a\r\nhost: a\r\n", true),
            ("1.0", "Host: a\r\nHost: b\r\n", true),
            ("1.0", "", false),
            ("1.1", "Host: a\r\n", false),
        ] {
            let reply = Client::until_closed(server.raw(&format!(
                "GET {path} HTTP/{version}\r\n{hosts}Connection: close\r\nAuthorization: Bearer {TOKEN}\r\n\r\n"
            )));
            let seen = (reply.contains(" 400 Bad Request"), reply.contains("Host header"));
            assert_eq!(seen, (is_refused, is_refused), "{path} {version} {hosts:?}: {reply}");
        }
    }
}
