//! The server's seed as it was at start, kept as a snapshot that sandboxes copy.

use std::sync::Arc;

use tokio::sync::OnceCell;

use crate::base::blocking;
use crate::directory::seed::Seed;
use crate::directory::{Policy, Result};
use crate::store::{Dialect, Snapshot};

pub struct ServerSeed {
    pub snapshot: Arc<Snapshot>,
    /// The policy that the snapshot was built with.
    policy: Policy,
    /// The text is parsed again for a sandbox whose settings give other records.
    text: Vec<u8>,
    depends_on_idp: bool,
    for_other_idp: OnceCell<Arc<Snapshot>>,
}

impl ServerSeed {
    /// Builds the snapshot. `seed` must be the result of parsing `text` with `policy`.
    pub async fn prepare(
        seed: Seed,
        text: Vec<u8>,
        policy: &Policy,
        dialect: Dialect,
    ) -> Result<Self> {
        Ok(Self {
            depends_on_idp: seed.depends_on_idp(),
            snapshot: seed.into_snapshot(dialect, &policy.platform).await?.into(),
            policy: policy.clone(),
            text,
            for_other_idp: OnceCell::new(),
        })
    }

    /// Returns the snapshot that sandboxes with this policy share, or `None` if their logins are not
    /// those of the server.
    pub async fn shared_snapshot(&self, policy: &Policy) -> Result<Option<Arc<Snapshot>>> {
        if policy.platform.shortcode != self.policy.platform.shortcode {
            return Ok(None);
        }
        if policy.idp == self.policy.idp || !self.depends_on_idp {
            return Ok(Some(self.snapshot.clone()));
        }
        let prepare = async || {
            self.parse(policy)?.into_snapshot(Dialect::Sqlite, &policy.platform).await.map(Arc::new)
        };
        Ok(Some(self.for_other_idp.get_or_try_init(prepare).await?.clone()))
    }

    pub fn parse(&self, policy: &Policy) -> Result<Seed> {
        let parsed = blocking::run(|| Seed::parse(&self.text, policy));
        Ok(parsed.map_err(|refusal| {
            refusal.reason.because(format!(
                "The server's seed does not fit this sandbox. {refusal} Give the sandbox a seed of its own, such as {{}}."
            ))
        })?)
    }
}
