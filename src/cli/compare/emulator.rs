//! The emulator inside this process: all of the server but its socket.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use tokio::runtime::Runtime;

use crate::compare::{
    self, Answers, Endpoint, FILLERS, Failure, Request, Response, Run, Transport,
};
use crate::config::{Config, SandboxLimits, SandboxSettings};
use crate::directory::Directory;
use crate::directory::seed::Seed;
use crate::emulator::journal::Journal;
use crate::emulator::{Sandbox, Sandboxes, ServerSeed};
use crate::http::App;
use crate::http::server::Service;
use crate::store::{DatabaseUrl, Dialect, Store};

pub struct Emulator<'a> {
    runtime: &'a Runtime,
    app: Arc<App>,
    service: Service,
}

impl<'a> Emulator<'a> {
    pub fn start(runtime: &'a Runtime, config: Config) -> Result<Self, Failure> {
        let app = Arc::new(runtime.block_on(open(config)).map_err(failure)?);
        Ok(Self { runtime, service: Service::new(&app), app })
    }

    /// Each run has a sandbox of its own.
    pub fn answers(&self, settings: &SandboxSettings, may_write: bool) -> Result<Answers, Failure> {
        let (unlimited, sandboxes) =
            (SandboxSettings { rate_limit: None, ..settings.clone() }, &self.app.sandboxes);
        let tenant = self
            .runtime
            .block_on(sandboxes.create(unlimited, None, Duration::MAX))
            .map_err(failure)?;
        let endpoint = Endpoint::new(
            String::new(),
            "",
            tenant.token.secret().into(),
            settings.enterprise.clone(),
        );
        let (answers, _) =
            Run::new(&mut &*self, &endpoint).all(&compare::probes(), may_write, &|_| {});
        self.runtime.block_on(sandboxes.delete(&tenant.id));
        answers
    }
}

impl Transport for &Emulator<'_> {
    fn send(&mut self, request: &Request) -> Result<Response, Failure> {
        let (Request { method, path, headers, .. }, body) = (request, request.bytes());
        let headers: String =
            headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        // In HTTP/1.0 a reply has no chunks, and ends with its connection.
        let head =
            format!("{method} {path} HTTP/1.0\r\n{headers}content-length: {}\r\n\r\n", body.len());
        let request = [head.into_bytes(), body].concat();
        read_reply(&self.runtime.block_on(self.service.exchange(&request)).map_err(failure)?)
    }
}

fn read_reply(bytes: &[u8]) -> Result<Response, Failure> {
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut reply = httparse::Response::new(&mut headers);
    let (httparse::Status::Complete(length), Some(status)) =
        (reply.parse(bytes).map_err(failure)?, reply.code)
    else {
        return Err(failure("its reply broke off"));
    };
    let headers = reply.headers.iter().map(|header| (header.name, header.value));
    Ok(Response::new(status, headers, &bytes[length..]))
}

async fn open(config: Config) -> crate::directory::Result<App> {
    let policy = &config.sandbox.policy;
    let users: Vec<_> =
        (0..FILLERS).map(|number| json!({"userName": format!("filler{number}")})).collect();
    let text = json!({"users": users}).to_string().into_bytes();
    let seed =
        ServerSeed::prepare(Seed::parse(&text, policy.idp)?, text, policy.idp, Dialect::Sqlite)
            .await?;
    let directory = Directory::new(Store::open(&DatabaseUrl::Memory, None).await?, policy.clone());
    let main = Sandbox::new(config.sandbox.clone(), directory, Journal::default(), None, None);
    let limits = SandboxLimits { count: 1, bytes: usize::MAX };
    Ok(App::new(config, main, Sandboxes::new(limits, Some(seed), None)))
}

fn failure(cause: impl ToString) -> Failure {
    Failure::Emulator(cause.to_string())
}
