//! One emulated GHES.

pub mod handle;
pub mod sandboxes;
pub mod server_seed;

use std::sync::Arc;

use crate::config::SandboxSettings;
use crate::directory::seed::Seed;
use crate::directory::{self, Directory};
use crate::emulator::faults::Faults;
use crate::emulator::journal::Journal;
use crate::emulator::rate_limit::RateLimiter;
use crate::rules::{Reason, Refusal};
use crate::saml::Provider;
use crate::store::Snapshot;

/// All that a handler may act on.
pub struct Sandbox {
    pub settings: SandboxSettings,
    pub directory: Directory,
    pub journal: Journal,
    pub faults: Faults,
    pub rate_limiter: Option<RateLimiter>,
    pub(super) provider: Option<Arc<Provider>>,
    /// What a reset goes back to.
    seed: Option<Arc<Snapshot>>,
}

impl Sandbox {
    pub fn new(
        settings: SandboxSettings,
        directory: Directory,
        journal: Journal,
        seed: Option<Arc<Snapshot>>,
        provider: Option<Arc<Provider>>,
    ) -> Self {
        Self {
            journal,
            faults: Faults::default(),
            rate_limiter: settings.rate_limit.map(RateLimiter::new),
            settings,
            directory,
            provider,
            seed,
        }
    }

    pub async fn reset(&self) -> directory::Result<()> {
        match &self.seed {
            Some(snapshot) => self.directory.restore(snapshot).await?,
            None => self.directory.replace(Seed::default()).await?,
        }
        self.journal.clear_requests();
        self.journal.clear_findings();
        self.faults.clear();
        if let Some(limiter) = &self.rate_limiter {
            limiter.clear();
        }
        Ok(())
    }

    pub fn serves_enterprise(&self, slug: &str) -> Result<(), Refusal> {
        match &self.settings.enterprise {
            Some(own) if !own.eq_ignore_ascii_case(slug) => Err(Reason::NotFound
                .because(format!("The enterprise here is {own}; no other slug answers."))),
            _ => Ok(()),
        }
    }
}
