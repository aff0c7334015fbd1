//! Sandboxes, and the management of those that are created through the control API.

pub mod handle;
mod results;
pub mod sandboxes;
pub mod server_seed;

use std::sync::Arc;

use parking_lot::Mutex;

use crate::config::SandboxSettings;
use crate::directory::seed::Seed;
use crate::directory::{self, Directory};
use crate::emulator::faults::Faults;
use crate::emulator::journal::Journal;
use crate::emulator::notes::Notes;
use crate::emulator::rate_limit::RateLimiter;
use crate::emulator::report::Results;
use crate::model::Platform;
use crate::rules::{Reason, Refusal};
use crate::saml::IdentityProvider;
use crate::store::Snapshot;

/// One emulated GHES, with everything that a handler may act on. The main directory is one too.
pub struct Sandbox {
    pub settings: SandboxSettings,
    pub directory: Directory,
    pub journal: Journal,
    pub notes: Notes,
    pub faults: Faults,
    pub rate_limiter: Option<RateLimiter>,
    pub(super) provider: Option<Arc<IdentityProvider>>,
    /// A reset restores this snapshot, or empties the directory if there is none.
    seed: Option<Arc<Snapshot>>,
    /// A reset adds the results that it clears to these, so that a strict report still has them.
    before_reset: Mutex<Results>,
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
            notes: Notes::default(),
            faults: Faults::default(),
            rate_limiter: settings.rate_limit.map(RateLimiter::new),
            settings,
            directory,
            provider,
            seed,
            before_reset: Mutex::default(),
        }
    }

    /// Restores the seed, and clears the journal, the findings, the notes, the faults and the rate
    /// counters.
    pub async fn reset(&self) -> directory::Result<()> {
        match &self.seed {
            Some(snapshot) => self.directory.restore(snapshot).await?,
            None => self.directory.replace(Seed::default()).await?,
        }
        self.journal.clear_requests();
        self.archive_results();
        if let Some(limiter) = &self.rate_limiter {
            limiter.clear();
        }
        Ok(())
    }

    /// Replaces the contents of the directory.
    pub async fn import(&self, seed: Seed) -> directory::Result<()> {
        self.directory.replace(seed).await?;
        self.notes.forget_contents();
        Ok(())
    }

    pub fn platform(&self) -> &Platform {
        self.settings.platform()
    }

    /// Fails with 404 if `--enterprise` is set to a different slug.
    pub fn serves_enterprise(&self, slug: &str) -> Result<(), Refusal> {
        match &self.settings.enterprise {
            Some(own) if !own.eq_ignore_ascii_case(slug) => Err(Reason::NotFound.because(format!(
                "The enterprise here is {own}; the server does not answer for any other slug."
            ))),
            _ => Ok(()),
        }
    }
}
