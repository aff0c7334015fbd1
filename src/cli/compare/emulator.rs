//! The in-process emulator for `compare`. Requests pass through the whole server, except for its
//! socket.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use tokio::runtime::Runtime;

use crate::cli::app;
use crate::cli::error::CommandError;
use crate::compare::{
    self, Answers, CompareError, Endpoint, FILLER_USERS, ProbeRequest, ProbeResponse, Run,
    Transport,
};
use crate::config::{Config, SandboxLimits, SandboxSettings, SeedSource};
use crate::http::App;
use crate::http::server::Service;
use crate::store::DatabaseUrl;

const ANY_SLUG: &str = "any-slug";

pub struct Emulator<'a> {
    runtime: &'a Runtime,
    app: Arc<App>,
    service: Service,
}

impl<'a> Emulator<'a> {
    pub fn start(runtime: &'a Runtime, mut config: Config) -> Result<Self, CommandError> {
        let users: Vec<_> = (0..FILLER_USERS)
            .map(|number| json!({"userName": format!("filler{number}")}))
            .collect();
        config.seed = Some(SeedSource::Json(json!({"users": users}).to_string()));
        config.database = DatabaseUrl::Memory;
        config.sandbox_limits = SandboxLimits { count: 1, bytes: usize::MAX };
        let seed = app::read_seed(&config)?;
        let app = runtime.block_on(app::open(config, seed, None))?;
        Ok(Self { runtime, service: Service::new(&app), app })
    }

    pub fn config(&self) -> &Config {
        &self.app.config
    }

    /// Runs the probes in a new sandbox with these settings, and returns the emulator's answers.
    pub fn answers(
        &self,
        settings: &SandboxSettings,
        may_write: bool,
    ) -> Result<Answers, CompareError> {
        let mut unlimited = SandboxSettings { rate_limit: None, ..settings.clone() };
        if settings.platform().has_enterprise_urls {
            unlimited.enterprise.get_or_insert(ANY_SLUG.into());
        }
        let root = unlimited.scim_root();
        let sandboxes = &self.app.sandboxes;
        let sandbox = self
            .runtime
            .block_on(sandboxes.create(unlimited, None, Duration::MAX))
            .map_err(to_compare_error)?;
        let endpoint = Endpoint::new(
            String::new(),
            &root,
            sandbox.token.secret().into(),
            // Without a slug of its own, the emulator answers for any.
            settings.enterprise.clone().or(Some(ANY_SLUG.into())),
        );
        let answers =
            Run::new(&mut &*self, &endpoint).all(&compare::probes(), may_write, &|_| {}).answers;
        self.runtime.block_on(sandboxes.delete(&sandbox.id));
        answers
    }
}

impl Transport for &Emulator<'_> {
    fn send(&mut self, request: &ProbeRequest) -> Result<ProbeResponse, CompareError> {
        let ProbeRequest { method, path, headers, .. } = request;
        let body = request.bytes();
        let headers: String =
            headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        // An HTTP/1.0 response is never chunked, and ends when the connection closes.
        let head =
            format!("{method} {path} HTTP/1.0\r\n{headers}content-length: {}\r\n\r\n", body.len());
        let request = [head.into_bytes(), body].concat();
        read_reply(
            &self.runtime.block_on(self.service.exchange(&request)).map_err(to_compare_error)?,
        )
    }
}

fn read_reply(bytes: &[u8]) -> Result<ProbeResponse, CompareError> {
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut reply = httparse::Response::new(&mut headers);
    let (httparse::Status::Complete(length), Some(status)) =
        (reply.parse(bytes).map_err(to_compare_error)?, reply.code)
    else {
        return Err(to_compare_error("its response was incomplete"));
    };
    let headers = reply.headers.iter().map(|header| (header.name, header.value));
    Ok(ProbeResponse::new(status, headers, &bytes[length..]))
}

fn to_compare_error(cause: impl ToString) -> CompareError {
    CompareError::Emulator(cause.to_string())
}
