//! This module defines a sandbox, and manages those that are created through the control API.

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
use crate::saml::IdentityProvider;
use crate::store::Snapshot;

/// A `Sandbox` is one emulated GHES, and holds everything that a handler may act on. The main
/// directory is one too.
pub struct Sandbox {
    pub settings: SandboxSettings,
    pub directory: Directory,
    pub journal: Journal,
    pub faults: Faults,
    pub rate_limiter: Option<RateLimiter>,
    pub(super) provider: Option<Arc<IdentityProvider>>,
    /// A reset restores this snapshot, or empties the directory if there is none.
    seed: Option<Arc<Snapshot>>,
}

impl Sandbox {
    pub fn new(
        settings: SandboxSettings,
        directory: Directory,
        journal: Journal,
        seed: Option<Arc<Snapshot>>,
        provider: Option<Arc<IdentityProvider>>,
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

    /// Restores the seed, and clears the journal, the findings, the faults and the rate counters.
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

    /// Fails with 404 if `--enterprise` is set to a different slug.
    pub fn serves_enterprise(&self, slug: &str) -> Result<(), Refusal> {
        match &self.settings.enterprise {
            Some(own) if !own.eq_ignore_ascii_case(slug) => Err(Reason::NotFound
                .because(format!("The enterprise here is {own}; no other slug answers."))),
            _ => Ok(()),
        }
    }
}
