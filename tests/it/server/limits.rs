use std::io::Write;

use crate::support::*;

on_both_databases!(each_limit_on_a_value_accepts_its_bound_and_refuses_one_more);

const MIB: usize = 1024 * 1024;

/// The bound, the status and words of the refusal, and a request of any size.
type Limit<'a> = (usize, u16, &'a str, &'a dyn Fn(usize) -> Reply);

fn start_with_512_mib(database: &Database) -> Server {
    // The worker threads are fixed because each one's stack counts.
    Launch::after_shell("ulimit -d 524288 || true", &database.url)
        .env("TOKIO_WORKER_THREADS", "2")
        .start()
}

fn check_limits(limits: &[Limit]) {
    for &(bound, status, cause, request) in limits {
        request(bound).expect(200);
        request(bound + 1).refused(status, cause);
    }
}

fn each_limit_on_a_value_accepts_its_bound_and_refuses_one_more(database: &Database) {
    let server = start_with_512_mib(database);
    let (_, ada) = server.add_user("ada");
    let find = |filter: String| server.get(&filtered("Users", &filter));
    let put = |changes: Value| server.put(&ada, with(user("ada"), changes));
    check_limits(&[
        (4096, 400, "longer than 4096 bytes", &|n| {
            find(format!("id eq \"{}\"", "x".repeat(n - 8)))
        }),
        (1024, 400, "displayName is longer than 1024 bytes", &|n| {
            put(json!({"displayName": "x".repeat(n)}))
        }),
        (100, 400, "at most 100 emails", &|n| {
            put(json!({"emails": vec![email("a@example.com"); n]}))
        }),
        (100, 400, "at most 100 roles", &|n| {
            server.patch(&ada, patch((0..n).map(|k| json!({"op": "add", "path": "roles", "value": [{"value": k.to_string()}]})).collect()))
        }),
    ]);

    put(json!({"name": {"givenName": "a\0"}})).refused(400, "name.givenName contains a NUL");
    put(json!({"displayName": "a\\u0000"})).expect(200);
    find(format!("{}id pr{}", "(".repeat(33), ")".repeat(33))).refused(400, "more than 32 levels");
}

/// The database makes no difference to these, and the largest bodies take seconds to parse.
#[test]
fn each_limit_of_the_parser_accepts_its_bound_and_refuses_one_more() {
    let database = Database::sqlite();
    let server = start_with_512_mib(&database);
    let (_, ada) = server.add_user("ada");
    let put_text = |extra: String| {
        server.send_bytes(
            "PUT",
            &ada,
            user("ada").to_string().replacen('{', &format!("{{\"x\":{extra},"), 1),
        )
    };
    let operations = |n| {
        let list = vec![r#"{"op":"add","path":"active","value":true}"#; n].join(",");
        server.send_bytes("PATCH", &ada, format!("{{\"Operations\":[{list}]}}"))
    };
    let padded = |n: usize| {
        let body = user("ada").to_string();
        server.send_bytes("PUT", &ada, " ".repeat(n - body.len()) + &body)
    };
    check_limits(&[
        (32 * MIB, 413, "larger than 32 MiB", &padded),
        (64, 400, "nested more than 64 levels deep", &|n| {
            put_text("[".repeat(n - 1) + &"]".repeat(n - 1))
        }),
        (32, 400, "more than 32 levels", &|n| {
            server.patch(
                &ada,
                op(
                    "replace",
                    &format!("emails[{}type pr{}].type", "(".repeat(n - 1), ")".repeat(n - 1)),
                    json!("work"),
                ),
            )
        }),
        (100_000, 400, "more than 100000 operations", &operations),
    ]);

    server.send_bytes("POST", "Users", "[".repeat(32 * MIB)).refused(400, "nested");
    put_text(format!("[{}0]", "0,".repeat(15 * MIB))).refused(400, "more than 1000000 values");
    put_text(format!("[{}0]", "{\"\":0},".repeat(499_000))).expect(200);
}

#[test]
fn an_oversized_body_is_refused_however_it_is_framed() {
    let server = Launch::in_memory().start();
    let announced = server.raw_post("Content-Length: 99999999999\r\nExpect: 100-continue");
    assert!(Client::until_closed(announced).starts_with("HTTP/1.1 413"));

    let mut chunked = server.raw_post("Transfer-Encoding: chunked");
    let chunk = format!("100000\r\n{}\r\n", " ".repeat(MIB));
    chunked.write_all((chunk.repeat(33) + "0\r\n\r\n").as_bytes()).unwrap();
    assert!(Client::until_closed(chunked).contains("larger than 32 MiB"));
}

#[test]
fn a_client_that_stalls_is_timed_out() {
    let server = Launch::in_memory().args(&["--request-timeout", "1"]).start();
    let (silent, in_headers, mut in_body) =
        (server.raw(""), server.raw("GET / HTTP/1.1\r\nHo"), server.raw_post("Content-Length: 9"));
    in_body.write_all(b"{").unwrap();
    server.read("Users");
    assert_eq!([Client::until_closed(silent), Client::until_closed(in_headers)], ["", ""]);
    let reply = Client::until_closed(in_body);
    assert!(
        reply.starts_with("HTTP/1.1 408") && reply.contains("\"detail\":\"Timed out"),
        "{reply}"
    );
}
