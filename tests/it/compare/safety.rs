//! It is pointed at an instance that matters.

use std::sync::mpsc;

use super::command::*;
use crate::support::stand_in::*;
use crate::support::*;

fn methods(server: &Server) -> Vec<String> {
    let mut methods = pluck(&server.read("/_emulator/requests")["requests"], "method");
    methods.sort();
    methods.dedup();
    methods
}

#[test]
fn by_default_it_only_reads() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let run = against(&server.origin, &[]).finish();
    assert!(
        run.code == 0 && run.stderr.is_empty() && run.stdout.contains("it needs --write"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    assert_eq!(methods(&server), ["GET", "HEAD"]);
}

#[test]
fn what_cannot_work_ends_in_one_line_before_any_write() {
    let server = Launch::in_memory().args(&["--token", "reader=read:org"]).start();
    let fixed = |status, headers: &[(&'static str, &str)], text: String| {
        let headers: Vec<(&str, String)> =
            headers.iter().map(|(name, value)| (*name, value.to_string())).collect();
        stand_in(&server, move |_| {
            reply(
                status,
                &headers.iter().map(|(name, value)| (*name, value.as_str())).collect::<Vec<_>>(),
                &text,
            )
        })
    };
    let elsewhere = Launch::in_memory().start();
    let tls = Launch::in_memory().args(&["--tls-self-signed", "cert.pem"]).start();
    for (url, token, cause) in [
        (server.origin.clone(), TOKEN, "refuses the token (401: Bad credentials)"),
        (server.origin.clone(), "reader", "it needs the scope scim:enterprise"),
        (format!("{}/api/v4", server.origin), "reader", "not a SCIM base URL"),
        (fixed(200, &[], "<html>".into()), TOKEN, "not a SCIM base URL: GET /Users gives 200"),
        (
            fixed(404, &[], json!({"detail": "Not here."}).to_string()),
            TOKEN,
            "gives 404 and no list: Not here; expected",
        ),
        (
            fixed(401, &[], json!({"detail": format!("{TOKEN}\u{1b}[2J?")}).to_string()),
            TOKEN,
            "401: [redacted]\\u{1b}[2J?",
        ),
        (
            fixed(
                302,
                &[("location", &format!("{}{ROOT}/Users", elsewhere.origin))],
                String::new(),
            ),
            TOKEN,
            "no redirect is followed",
        ),
        (fixed(200, &[], " ".repeat(9 << 20)), TOKEN, "larger than 8 MiB"),
        (fixed(429, &[("retry-after", "3600")], String::new()), TOKEN, "wait for 3600 seconds"),
        (tls.origin.clone(), TOKEN, "--ca-cert"),
        (format!("http://127.0.0.1:{}", postgres::unused_port()), TOKEN, "cannot reach the server"),
        ("https://ada:hunter2@127.0.0.1".into(), TOKEN, "--url: expected a URL"),
        (server.origin.clone(), "a b", "--token: a token must be"),
    ] {
        let line =
            Launch::bare().args(&["compare", "--write", "--url", &url, "--token", token]).refusal();
        assert!(
            line.contains(cause) && !line.contains(TOKEN) && !line.contains("hunter2"),
            "no {cause:?} in {line}"
        );
    }
    assert_eq!(methods(&elsewhere), [""; 0]);
    assert!(!server.log().contains("POST"));
    let certificate = tls.directory().join("cert.pem").display().to_string();
    assert_eq!(against(&tls.origin, &["--ca-cert", &certificate]).finish().code, 0);
}

#[test]
fn no_file_of_somebody_is_overwritten_and_no_run_is_wasted() {
    let server = Launch::in_memory().start();
    for (flags, cause) in [
        (&["--write-config", "own"][..], "own holds something else"),
        (&["--record", "own"], "own holds something else"),
        (&["--record", "none/r"], "cannot write none/r"),
        (&["--record", "r", "--write-config", "r"], "must name different files"),
    ] {
        let line = against(&server.origin, flags).file("own", "listen = \"127.0.0.1:1\"").refusal();
        assert!(line.contains(cause), "{line}");
    }
    assert_eq!(methods(&server), [""; 0]);
}

#[test]
fn it_waits_as_asked_and_a_retry_makes_no_twin() {
    let server = Launch::in_memory().start();
    server
        .post("/_emulator/faults", json!({"skip": 3, "status": 429, "retryAfter": 1}))
        .expect(201);
    server
        .post(
            "/_emulator/faults",
            json!({"method": "POST", "status": 503, "retryAfter": 0, "when": "after"}),
        )
        .expect(201);
    let run = against(&server.origin, &["--write"]).finish();
    assert!(
        run.code == 0
            && run.stderr.contains("suspended accounts")
            && run.stderr.contains("waiting 1 s"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    let requests = server.read("/_emulator/requests")["requests"].take();
    let [refused, again] = [3, 4].map(|n| {
        chrono::DateTime::parse_from_rfc3339(requests[n]["time"].as_str().unwrap()).unwrap()
    });
    assert!(requests[3]["status"] == 429 && (again - refused).num_seconds() >= 1);
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn it_cleans_up_after_a_lost_answer() {
    let server = Launch::in_memory().start();
    server
        .post(
            "/_emulator/faults",
            json!({"method": "POST", "path": "/Groups", "disconnect": true, "when": "after"}),
        )
        .expect(201);
    let run = against(&server.origin, &["--write"]).finish();
    assert!(
        run.code == 2 && run.stderr.contains("cannot reach") && !run.stderr.contains("left on"),
        "{}",
        run.stderr
    );
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn it_cleans_up_on_ctrl_c() {
    let server = Launch::in_memory().start();
    let (pid, told) = mpsc::channel::<u32>();
    let origin = stand_in(&server, move |asked| {
        if asked.says("jörg") {
            let script = format!("kill -INT {}", told.recv().unwrap());
            assert!(
                std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success()
            );
            // The user is stored only after the signal has arrived.
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        asked.pass_on()
    });
    let run = against(&origin, &["--write"]).finish_telling(|id| pid.send(id).unwrap());
    assert!(run.code == 2 && run.stderr.ends_with("ghes-scim: interrupted\n"), "{}", run.stderr);
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn it_prints_what_it_could_not_delete() {
    let server = Launch::in_memory().start();
    server
        .post(
            "/_emulator/faults",
            json!({"method": "DELETE", "path": "/Groups", "status": 500, "times": 9}),
        )
        .expect(201);
    let (stderr, left) =
        (against(&server.origin, &["--write"]).finish().stderr, server.listed("Groups", "id"));
    assert_eq!((stderr.matches("left on the server").count(), left.len()), (2, 2), "{stderr}");
    assert!(left.iter().all(|id| stderr.contains(&format!("at /Groups/{id}"))));
}

#[test]
fn it_never_takes_another_user_for_its_own() {
    let server = Launch::in_memory().start();
    let (real, before) = (server.read(&server.add_user("real").1), users_and_groups(&server));
    let origin = stand_in(&server, move |asked| match asked.method.as_str() {
        "POST" => reply(201, &[], &real.to_string()),
        _ => asked.pass_on(),
    });
    assert!(named(&probes(against(&origin, &["--write"])), "skipped").contains(&"suspend".into()));
    assert_eq!(users_and_groups(&server), before);
}

#[test]
fn force_replaces_a_file_that_holds_something_else() {
    let (server, files) = (Launch::in_memory().start(), Files::new());
    std::fs::write(files.path("c"), "notes").unwrap();
    assert_eq!(
        against(&server.origin, &["--write-config", &files.path("c"), "--force"]).finish().code,
        0
    );
    assert!(files.read("c").starts_with("# Written by"));
}
