//! The whole server. Layers and extractors see it; a handler gets only a sandbox.

use std::sync::Arc;

use axum::extract::State;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

use super::request::body_budget::BodyBudget;
use crate::config::Config;
use crate::emulator::journal::redact::Redactor;
use crate::emulator::{Sandbox, Sandboxes};

pub struct App {
    pub config: Config,
    pub redactor: Redactor,
    pub budget: BodyBudget,
    pub main: Arc<Sandbox>,
    pub sandboxes: Sandboxes,
}

pub type Shared = State<Arc<App>>;

impl App {
    pub fn new(config: Config, main: Sandbox, sandboxes: Sandboxes) -> Self {
        // A sandbox's token has the shape of GitHub's, by which it is redacted too.
        let redactor = Redactor::new(config.tokens.iter().map(|token| token.secret()));
        Self {
            budget: BodyBudget::new(config.request_timeout),
            config,
            redactor,
            main: main.into(),
            sandboxes,
        }
    }

    /// What the URLs in a reply start with.
    pub fn origin(&self, headers: &HeaderMap) -> String {
        self.config.base_url.clone().unwrap_or_else(|| {
            let is_host = |host: &&str| !host.contains('@') && host.parse::<Authority>().is_ok();
            let host =
                headers.get(header::HOST).and_then(|host| host.to_str().ok()).filter(is_host);
            [self.config.scheme(), "://", host.unwrap_or("localhost")].concat()
        })
    }
}
