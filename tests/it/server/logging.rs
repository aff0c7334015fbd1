//! The log on standard error.

use std::io::{BufRead, BufReader, PipeReader, Write};
use std::process::{Child, Command, Stdio};

use crate::support::postgres::unused_port;
use crate::support::*;

/// A server whose standard output and standard error are one pipe, which the test reads or not.
struct PipedServer {
    child: Child,
    client: Client,
    output: BufReader<PipeReader>,
}

impl PipedServer {
    fn start(arguments: &[&str], is_pipe_full: bool) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        if is_pipe_full {
            let mut filler = writer.try_clone().unwrap();
            std::thread::spawn(move || while filler.write_all(&[b'\n'; 4096]).is_ok() {});
        }
        let address = format!("127.0.0.1:{}", unused_port());
        let child = Command::new(env!("CARGO_BIN_EXE_ghes-scim"))
            .env_clear()
            .args(["--listen", &address, "--database", "sqlite::memory:", "--token", TOKEN])
            .args(arguments)
            .stdin(Stdio::null())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        let client = Client::new(&format!("http://{address}"));
        let server = Self { child, client, output: BufReader::new(reader) };
        eventually("it listens", || std::net::TcpStream::connect(&address).is_ok());
        server
    }

    /// Makes requests whose lines are several times what the pipe and the queue hold together.
    fn overflow_the_log(&self) -> usize {
        let (path, requests) = (format!("/{}", "x".repeat(20_000)), 200);
        for _ in 0..requests {
            self.client.get(&path).expect(404);
        }
        requests
    }

    fn terminate(&mut self) {
        let script = format!("kill -TERM {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
        eventually("it exits", || self.child.try_wait().unwrap().is_some());
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for PipedServer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn output_that_nobody_reads_stops_neither_requests_nor_sigterm() {
    for is_pipe_full in [false, true] {
        let mut server = PipedServer::start(&[], is_pipe_full);
        server.overflow_the_log();
        server.client.get("/_emulator/health").expect(200);
        server.terminate();
    }
}

#[test]
fn every_line_is_either_written_whole_or_counted_as_dropped() {
    let mut server = PipedServer::start(&["--log-format", "json"], false);
    let requests = server.overflow_the_log();
    let lines = (&mut server.output).lines().map(Result::unwrap);
    let mut lines = lines.skip_while(|line| !line.contains("\"status\":404"));
    let mut written = 0;
    let dropped = loop {
        let line: Value = serde_json::from_str(&lines.next().unwrap()).unwrap();
        match line["dropped"].as_u64() {
            Some(dropped) => break dropped as usize,
            None => written += 1,
        }
    };
    assert!(dropped > 0);
    assert_eq!(written + dropped, requests);

    server.client.get("Users").expect(200);
    assert!(lines.next().unwrap().contains("\"status\":200"));
}

#[test]
fn a_pipe_gets_the_last_lines_before_the_exit() {
    let mut server = PipedServer::start(&[], false);
    server.client.get("Users").expect(200);
    server.terminate();
    let lines: Vec<String> = (&mut server.output).lines().map(Result::unwrap).collect();
    assert!(lines[0].contains("ready") && lines[1].starts_with("SCIM URL:"), "{lines:?}");
    assert!(lines.last().unwrap().ends_with("stopped"), "{lines:?}");
}

#[test]
fn a_line_has_the_request_id_of_its_response() {
    for (format, field) in [("text", "request_id=ID"), ("json", "\"request_id\":\"ID\"")] {
        let server = Launch::in_memory().args(&["--log-format", format]).start();
        for path in ["Users", "/api/v3/meta", "/sso", "/_emulator/health", "/nowhere"] {
            let reply = server.get(path);
            let (id, log) = (reply.header("x-github-request-id"), server.log());
            assert_eq!(id.len(), 36, "{path}");
            assert!(log.lines().last().unwrap().contains(&field.replace("ID", id)), "{log}");
        }
    }
}
