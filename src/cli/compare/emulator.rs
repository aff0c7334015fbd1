//! The emulator inside this process: the same router as the server's, with no socket.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use http_body_util::BodyExt;
use serde_json::json;
use tokio::runtime::Runtime;
use tower::ServiceExt;

use crate::compare::{
    self, Answers, Endpoint, FILLERS, Failure, Request, Response, Run, Transport,
};
use crate::config::{Config, SandboxLimits, SandboxSettings};
use crate::directory::Directory;
use crate::directory::seed::Seed;
use crate::emulator::journal::Journal;
use crate::emulator::{Sandbox, Sandboxes, ServerSeed};
use crate::http::{self, App, Site};
use crate::store::{Location, Store, Use};

pub struct Emulator<'a> {
    runtime: &'a Runtime,
    app: Arc<App>,
    site: Site,
}

impl<'a> Emulator<'a> {
    pub fn start(runtime: &'a Runtime, config: Config) -> Result<Self, Failure> {
        let app = Arc::new(runtime.block_on(open(config)).map_err(failure)?);
        Ok(Self { runtime, site: http::site(&app), app })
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
        let head = axum::http::Request::builder().method(request.method).uri(&request.path);
        let head =
            request.headers.iter().fold(head, |head, (name, value)| head.header(*name, value));
        let request = head.body(Body::from(request.body.clone())).map_err(failure)?;
        self.runtime.block_on(async {
            let Ok(response) = self.site.clone().oneshot(request).await;
            let (parts, body) = response.into_parts();
            let body = body.collect().await.map_err(failure)?.to_bytes();
            let headers =
                parts.headers.iter().map(|(name, value)| (name.as_str(), value.as_bytes()));
            Ok(Response::new(parts.status.as_u16(), headers, &body))
        })
    }
}

async fn open(config: Config) -> crate::directory::Result<App> {
    let policy = &config.sandbox.policy;
    let users: Vec<_> =
        (0..FILLERS).map(|number| json!({"userName": format!("filler{number}")})).collect();
    let text = json!({"users": users}).to_string().into_bytes();
    let seed = ServerSeed::prepare(Seed::parse(&text, policy.idp)?, text, policy.idp, Use::Sandbox)
        .await?;
    let directory = Directory::new(Store::open(&Location::Memory, None).await?, policy.clone());
    let main = Sandbox::new(config.sandbox.clone(), directory, Journal::default(), None, None);
    let limits = SandboxLimits { count: 1, bytes: usize::MAX };
    Ok(App::new(config, main, Sandboxes::new(limits, Some(seed), None)))
}

fn failure(cause: impl ToString) -> Failure {
    Failure::Emulator(cause.to_string())
}
