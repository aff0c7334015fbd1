//! Everything that knows about HTTP.

mod auth;
mod body;
mod call;
mod control;
mod inspector;
mod log;
mod pipeline;
mod recording;
mod reply;
mod rest;
mod scim;
pub mod server;
mod site;
pub mod tls;

use crate::config::Config;
use crate::directory::seed::Seed;
use crate::directory::{self, Directory};
use crate::emulator::faults::Faults;
use crate::emulator::journal::Journal;
use crate::emulator::rate_limit::RateLimiter;
use crate::emulator::redact::Redactor;
pub use inspector::shell_quote;
use reply::ApiError;

/// The release of GHES whose API description the replies follow.
const GHES_VERSION: &str = "3.19.0";

pub struct App {
    pub config: Config,
    pub directory: Directory,
    /// What a reset goes back to.
    seed: Seed,
    journal: Journal,
    faults: Faults,
    rate_limiter: Option<RateLimiter>,
    redactor: Redactor,
}

impl App {
    pub fn new(config: Config, directory: Directory, seed: Seed) -> Self {
        Self {
            rate_limiter: config.rate_limit.map(RateLimiter::new),
            redactor: Redactor::new(config.tokens.iter().map(|token| token.secret())),
            journal: Journal::default(),
            faults: Faults::default(),
            config,
            directory,
            seed,
        }
    }

    async fn reset(&self) -> directory::Result<()> {
        self.directory.replace(&self.seed).await?;
        self.journal.clear_requests();
        self.journal.clear_findings();
        self.faults.clear();
        self.rate_limiter.iter().for_each(RateLimiter::clear);
        Ok(())
    }

    fn serves_enterprise(&self, slug: &str) -> Result<(), ApiError> {
        match &self.config.enterprise {
            Some(own) if !own.eq_ignore_ascii_case(slug) => Err(ApiError::not_found(format!(
                "The enterprise here is {own}; no other slug answers."
            ))),
            _ => Ok(()),
        }
    }
}
