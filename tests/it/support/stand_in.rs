//! A server that is not quite ours: it passes requests on, and lets a test change what happens.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::support::*;

/// The status of a reply that is never sent.
pub const HANG_UP: u16 = 0;

pub struct Asked<'a> {
    pub method: String,
    pub path: String,
    pub body: Vec<u8>,
    /// Whole lines, without that of the length.
    headers: String,
    server: &'a Client,
}

impl Asked<'_> {
    pub fn says(&self, text: &str) -> bool {
        String::from_utf8_lossy(&self.body).contains(text)
    }

    /// Byte for byte, since some probes send what an HTTP client would not.
    pub fn pass_on(&self) -> Reply {
        let Self { method, path, body, headers, server } = self;
        let length = body.len();
        let mut stream = server
            .raw(&format!("{method} {path} HTTP/1.0\r\n{headers}content-length: {length}\r\n\r\n"));
        stream.write_all(body).unwrap();
        let text = Client::until_closed(stream);
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        let headers: Vec<_> = head.lines().filter_map(|line| line.split_once(": ")).collect();
        let reply = reply(head.split(' ').nth(1).unwrap().parse().unwrap(), &headers, body);
        Reply { json: serde_json::from_str(body).unwrap_or_default(), ..reply }
    }
}

/// Returns its origin. It serves until the tests end.
pub fn stand_in(
    server: &Server,
    mut answer: impl FnMut(&mut Asked) -> Reply + Send + 'static,
) -> String {
    let (listener, server) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Client::new(&server.origin));
    let origin = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            serve(stream.unwrap(), &server, &mut answer);
        }
    });
    origin
}

fn serve(mut stream: TcpStream, server: &Client, answer: &mut impl FnMut(&mut Asked) -> Reply) {
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> =
        (&mut reader).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let (mut headers, mut body) = (String::new(), Vec::new());
    for line in &head[1..] {
        match line.strip_prefix("content-length: ") {
            Some(length) => {
                drop((&mut reader).take(length.parse().unwrap()).read_to_end(&mut body))
            }
            None => headers += &format!("{line}\r\n"),
        }
    }
    let (method, path) = head[0].strip_suffix(" HTTP/1.1").unwrap().split_once(' ').unwrap();
    let reply =
        answer(&mut Asked { method: method.into(), path: path.into(), body, headers, server });
    if reply.status == HANG_UP {
        return;
    }
    let body = if reply.json.is_null() { reply.text } else { reply.json.to_string() };
    let headers = reply.headers.iter().filter(|(name, _)| *name != "content-length");
    let headers: String =
        headers.map(|(name, value)| format!("{name}: {}\r\n", value.to_str().unwrap())).collect();
    let _ = write!(
        stream,
        "HTTP/1.1 {} X\r\n{headers}content-length: {}\r\n\r\n{body}",
        reply.status,
        body.len()
    );
}

pub fn reply(status: u16, headers: &[(&str, &str)], text: &str) -> Reply {
    let headers =
        headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
    Reply { status, headers: headers.collect(), text: text.into(), json: Value::Null }
}
