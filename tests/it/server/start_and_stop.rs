use std::process::Command;

use crate::support::postgres::unused_port;
use crate::support::*;

on_both_databases!(a_signal_stops_the_server_cleanly_and_the_data_stays);

fn a_signal_stops_the_server_cleanly_and_the_data_stays(database: &Database) {
    for signal in ["TERM", "INT"] {
        let mut server = database.start(&[]);
        server.add_user(signal);
        let _stalled = server.raw_post("Content-Length: 10");
        server.signal(signal);
        assert!(server.wait().success());
        assert!(server.log().ends_with("stopped\n"));
    }
    assert_eq!(database.start(&[]).read("Users")["totalResults"], 2);
}

#[test]
fn without_settings_it_prints_a_curl_line_that_works() {
    for tls in [&[][..], &["--tls-self-signed", "it's.pem"]] {
        let mut server = Launch::bare().args(&["--listen", "127.0.0.1:0"]).args(tls).start();
        let token = server.stdout_line_with("Token:").split_whitespace().last().unwrap().to_owned();
        assert!(token.starts_with("ghp_") && token.len() == 40);
        let output = Command::new("sh")
            .args(["-c", &server.stdout_line_with("curl")])
            .env("no_proxy", "*")
            .output()
            .unwrap();
        assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["totalResults"], 0);
        assert!(server.directory().join("ghes-scim.db").exists());
        assert!(!server.log().contains(&token));
    }
}

#[test]
fn a_busy_port_is_named() {
    let server = Launch::in_memory().start();
    let address = server.origin.trim_start_matches("http://");
    assert!(
        Launch::in_memory()
            .args(&["--listen", address])
            .refusal()
            .starts_with(&format!("cannot listen on {address}: "))
    );
}

#[test]
fn an_unreachable_database_is_named_without_its_password() {
    let port = unused_port();
    let refusal =
        Launch::on(&format!("postgres://scim:hunter2@127.0.0.1:{port}/db?password=hunter2"))
            .refusal();
    assert!(
        refusal.starts_with(&format!("cannot open the database postgres://127.0.0.1:{port}/db: ")),
        "{refusal}"
    );
    assert!(!refusal.contains("hunter2"));
}
