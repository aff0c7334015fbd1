//! Audit events of SCIM requests that failed.
//!
//! A failed request has no transaction to log in, so its event is a write of its own. The response
//! waits for that write only briefly. Otherwise a GET that ends in 404 would wait for an import.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::event::{About, AuditedClient, ScimCall, event};
use crate::directory::Directory;
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::model::{Action, NewEvent};
use crate::scim::ResourceType;
use crate::store::{self, Store};

/// How long a response waits for its event. After that, the event is logged when its turn comes.
const MAX_WAIT: Duration = Duration::from_millis(100);
/// The most events that may wait for the write lock. This bounds their memory.
const MAX_PENDING: usize = 10_000;

/// Counts the events that are not in the log yet. Each holds one permit.
pub struct FailureLog(Arc<Semaphore>);

impl Default for FailureLog {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(MAX_PENDING)))
    }
}

impl FailureLog {
    /// Waits until the events of the requests that have been answered are in the log.
    ///
    /// Each event's task joins the queue for the write lock while its response waits, and that queue
    /// is served in order. So it is enough to take a turn in the same queue.
    pub async fn wait_until_logged(&self, store: &Store) {
        if self.0.available_permits() < MAX_PENDING {
            store.wait_for_writers().await;
        }
    }
}

impl Directory {
    /// Logs that a SCIM request for the resource `id` failed with `status`.
    pub async fn log_failure(
        &self,
        call: ScimCall<'_>,
        id: Option<&str>,
        status: u16,
        message: &str,
    ) -> Result<()> {
        let (action, id_field) = match call.resource {
            ResourceType::User => (Action::ExternalIdentityScimApiFailure, "scim_user_id"),
            ResourceType::Group => (Action::ExternalGroupScimApiFailure, "scim_group_id"),
        };
        let mut about = vec![About::Call(call, status), About::Field("message", message)];
        about.extend(id.map(|id| About::Field(id_field, id)));
        let event = event(action, &about, call.client)?;

        let permit = self.failures.0.clone().try_acquire_owned().map_err(|_| {
            store::Error::Busy(format!("{MAX_PENDING} failures are already waiting to be logged"))
        })?;
        let store = self.store.clone();
        let client = call.client.clone();
        let task = tokio::spawn(async move {
            if let Err(error) = write(&store, &client, event).await {
                tracing::error!("cannot write a failure to the audit log: {error}");
            }
            drop(permit);
        });
        let _ = tokio::time::timeout(MAX_WAIT, task).await;
        Ok(())
    }
}

async fn write(store: &Store, client: &AuditedClient, event: NewEvent) -> Result<()> {
    let mut change = Change::begin(store, client).await?;
    change.log_event(event).await?;
    change.commit().await
}
