//! A server that is not quite ours: it passes requests on, and lets a test change what happens.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::support::*;

pub struct Asked<'a> {
    pub method: String,
    pub path: String,
    pub body: String,
    client: &'a Client,
}

impl Asked<'_> {
    pub fn pass_on(&self) -> Reply {
        self.client.send_bytes(&self.method, &self.path, &self.body)
    }
}

/// Returns its origin. It serves until the tests end.
pub fn stand_in(
    server: &Server,
    mut answer: impl FnMut(&mut Asked) -> Reply + Send + 'static,
) -> String {
    let (listener, bare) = (
        TcpListener::bind("127.0.0.1:0").unwrap(),
        server.header("authorization", "").header("user-agent", ""),
    );
    let origin = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        listener.incoming().for_each(|stream| serve(stream.unwrap(), &bare, &mut answer))
    });
    origin
}

fn serve(mut stream: TcpStream, bare: &Client, answer: &mut impl FnMut(&mut Asked) -> Reply) {
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> =
        (&mut reader).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let (mut client, mut body) = (bare.clone(), String::new());
    for (name, value) in head[1..].iter().filter_map(|line| line.split_once(": ")) {
        match name {
            "content-length" => {
                drop((&mut reader).take(value.parse().unwrap()).read_to_string(&mut body))
            }
            _ => client = client.header(name, value),
        }
    }
    let words: Vec<&str> = head[0].split(' ').collect();
    let reply = answer(&mut Asked {
        method: words[0].into(),
        path: words[1].into(),
        body,
        client: &client,
    });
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

pub fn reply(status: u16, headers: &[(&'static str, &str)], text: &str) -> Reply {
    let headers =
        headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
    Reply { status, headers: headers.collect(), text: text.into(), json: Value::Null }
}
