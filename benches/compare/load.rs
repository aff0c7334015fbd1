//! A load generator about as light as wrk, on one thread, that checks every reply.

use std::io;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

pub const TOKEN: &str = "ghp_theBenchmarksToken";
/// The number of connections that load a subject, and that measure a rate under load.
pub const CONNECTIONS: usize = 8;
const REPLY_TIMEOUT: Duration = Duration::from_secs(120);

pub struct Request {
    text: String,
    statuses: &'static [u16],
    /// What the body of a right reply has in it.
    proof: String,
}

impl Request {
    pub fn new(
        method: &str,
        path: &str,
        body: &str,
        statuses: &'static [u16],
        proof: &str,
    ) -> Self {
        let framing = match body.len() {
            0 => String::new(),
            length => {
                format!("Content-Type: application/scim+json\r\nContent-Length: {length}\r\n")
            }
        };
        let text = format!(
            "{method} {path} HTTP/1.1\r\nHost: localhost\r\nUser-Agent: benchmark\r\nAuthorization: Bearer {TOKEN}\r\n{framing}\r\n{body}"
        );
        Self { text, statuses, proof: proof.to_owned() }
    }

    pub fn replacing(&self, old: &str, new: &str) -> Self {
        Self {
            text: self.text.replace(old, new),
            statuses: self.statuses,
            proof: self.proof.clone(),
        }
    }

    pub fn get(path: &str, proof: &str) -> Self {
        Self::new("GET", path, "", &[200], proof)
    }
}

pub struct Connection {
    port: u16,
    stream: Option<TcpStream>,
    buffer: Vec<u8>,
}

impl Connection {
    pub fn new(port: u16) -> Self {
        Self { port, stream: None, buffer: Vec::with_capacity(128 * 1024) }
    }

    /// Returns the body. Panics if the reply is not the right one.
    pub async fn send(&mut self, request: &Request) -> io::Result<&[u8]> {
        let (status, body_start) =
            tokio::time::timeout(REPLY_TIMEOUT, self.exchange(request)).await??;
        let body = &self.buffer[body_start..];
        let is_right = request.statuses.contains(&status)
            && memchr::memmem::find(body, request.proof.as_bytes()).is_some();
        assert!(
            is_right,
            "{:.300}\ngot {status}: {:.600}",
            request.text,
            String::from_utf8_lossy(body)
        );
        Ok(body)
    }

    async fn exchange(&mut self, request: &Request) -> io::Result<(u16, usize)> {
        let mut stream = match self.stream.take() {
            Some(stream) => stream,
            None => TcpStream::connect(("127.0.0.1", self.port))
                .await
                .and_then(|new| new.set_nodelay(true).map(|()| new))?,
        };
        stream.write_all(request.text.as_bytes()).await?;
        self.buffer.clear();
        loop {
            if stream.read_buf(&mut self.buffer).await? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            let mut headers = [httparse::EMPTY_HEADER; 24];
            let mut head = httparse::Response::new(&mut headers);
            let httparse::Status::Complete(body_start) = head.parse(&self.buffer).unwrap() else {
                continue;
            };
            let header = |name: &str| {
                let found =
                    head.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
                found.map(|header| std::str::from_utf8(header.value).unwrap())
            };
            if self.buffer.len()
                >= body_start + header("content-length").map_or(0, |length| length.parse().unwrap())
            {
                let stays_open = head.version == Some(1) && header("connection") != Some("close");
                self.stream = stays_open.then_some(stream);
                return Ok((head.code.unwrap(), body_start));
            }
        }
    }
}

/// Keeps the connections busy until `next` has no more requests, and returns replies per second.
pub async fn drive(port: u16, connections: usize, next: impl Fn() -> Option<Request>) -> f64 {
    let started = Instant::now();
    let busy = async |_| {
        let (mut connection, mut replies) = (Connection::new(port), 0_u32);
        while let Some(request) = next() {
            connection.send(&request).await.unwrap();
            replies += 1;
        }
        replies
    };
    f64::from(join_all((0..connections).map(busy)).await.into_iter().sum::<u32>())
        / started.elapsed().as_secs_f64()
}
