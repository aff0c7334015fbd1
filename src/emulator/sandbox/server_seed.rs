//! This module keeps the server's seed as it was at start, as a snapshot that sandboxes copy.

use std::sync::Arc;

use tokio::sync::OnceCell;

use crate::base::blocking;
use crate::directory::seed::Seed;
use crate::directory::{Idp, Result};
use crate::store::{Dialect, Snapshot};

pub struct ServerSeed {
    idp: Idp,
    pub snapshot: Arc<Snapshot>,
    /// The seed's text is kept only if a sandbox with the other `idp` would get different records.
    text: Option<Vec<u8>>,
    other_snapshot: OnceCell<Arc<Snapshot>>,
}

impl ServerSeed {
    /// Builds the snapshot. `seed` must be the result of parsing `text` with `idp`.
    pub async fn prepare(seed: Seed, text: Vec<u8>, idp: Idp, dialect: Dialect) -> Result<Self> {
        let kept = seed.depends_on_idp().then_some(text);
        Ok(Self {
            idp,
            snapshot: seed.into_snapshot(dialect).await?.into(),
            text: kept,
            other_snapshot: OnceCell::new(),
        })
    }

    pub async fn snapshot_for(&self, idp: Idp) -> Result<Arc<Snapshot>> {
        let Some(text) = self.text.as_ref().filter(|_| idp != self.idp) else {
            return Ok(self.snapshot.clone());
        };
        let prepare = async || {
            let seed = blocking::run(|| Seed::parse(text, idp))?;
            seed.into_snapshot(Dialect::Sqlite).await.map(Arc::new)
        };
        self.other_snapshot.get_or_try_init(prepare).await.cloned()
    }
}
