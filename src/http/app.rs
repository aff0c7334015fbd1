//! The state that all requests share.

use std::sync::Arc;

use axum::extract::State;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

use super::request::body_budget::BodyBudget;
use crate::config::Config;
use crate::emulator::journal::redact::Redactor;
use crate::emulator::report::Report;
use crate::emulator::{Sandbox, Sandboxes};

/// The state of the whole server. Middleware and extractors use it, while most handlers get only
/// the sandbox that their request acts on.
pub struct App {
    pub config: Config,
    pub redactor: Redactor,
    pub budget: BodyBudget,
    /// The main directory is the one that the server's own tokens reach.
    pub main: Arc<Sandbox>,
    pub sandboxes: Sandboxes,
}

/// The extractor that gives a handler the [`App`].
pub type Shared = State<Arc<App>>;

impl App {
    pub fn new(config: Config, main: Sandbox, sandboxes: Sandboxes) -> Self {
        // Sandbox tokens need not be listed. They look like GitHub tokens, which are all redacted.
        let redactor = Redactor::new(config.tokens.iter().map(|token| token.secret()));
        Self {
            budget: BodyBudget::new(config.request_timeout),
            config,
            redactor,
            main: main.into(),
            sandboxes,
        }
    }

    /// Returns the report of the main directory, with the results of all sandboxes.
    pub fn report(&self) -> Report {
        Report { in_sandboxes: self.sandboxes.results(), ..self.main.report() }
    }

    /// Returns the scheme and host that the URLs in a response start with.
    pub fn origin(&self, headers: &HeaderMap) -> String {
        self.config.base_url.clone().unwrap_or_else(|| self.direct_origin(headers))
    }

    /// Returns the scheme and host to which a request was sent, whatever `--base-url` says.
    pub fn direct_origin(&self, headers: &HeaderMap) -> String {
        let is_host = |host: &&str| !host.contains('@') && host.parse::<Authority>().is_ok();
        let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).filter(is_host);
        [self.config.scheme(), "://", host.unwrap_or("localhost")].concat()
    }
}
