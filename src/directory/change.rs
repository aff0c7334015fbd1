//! Write transactions, together with their audit events.

use super::Directory;
use super::audit::event::{About, AuditedClient, ScimCall, event};
use super::error::Result;
use crate::base::Timestamp;
use crate::model::{NewEvent, OperationType};
use crate::scim::ResourceType;
use crate::store::{BATCH, Store, Transaction};

/// A write in progress. Dropping it rolls back its rows and its events.
pub struct Change {
    pub tx: Transaction,
    /// The time of the change. It is read under the lock, so times in the audit log never go
    /// backwards, even with several replicas.
    pub now: Timestamp,
    /// Waiting for the next insert, since events are inserted a batch at a time.
    events: Vec<NewEvent>,
    client: AuditedClient,
}

impl Directory {
    /// Waits for the write lock, and begins a change.
    pub(super) async fn begin(&self) -> Result<Change> {
        Change::begin(&self.store).await
    }

    /// Begins a change that logs `external_*` events, which name the client behind them.
    pub(super) async fn begin_for(&self, client: &AuditedClient) -> Result<Change> {
        Ok(Change { client: client.clone(), ..self.begin().await? })
    }
}

impl Change {
    pub async fn begin(store: &Store) -> Result<Self> {
        let tx = store.write().await?;
        Ok(Self { tx, now: Timestamp::now(), events: Vec::new(), client: AuditedClient::default() })
    }

    /// Adds an event to the audit log.
    pub async fn log(&mut self, action: &'static str, about: &[About<'_>]) -> Result<()> {
        debug_assert!(OperationType::of(action, None).is_some(), "ACTIONS lacks {action}");
        let event = if action.starts_with("external_") {
            event(action, &[about, &[About::Client(&self.client)]].concat())
        } else {
            event(action, about)
        };
        self.log_event(event?).await
    }

    pub async fn log_event(&mut self, event: NewEvent) -> Result<()> {
        self.events.push(event);
        if self.events.len() >= BATCH {
            self.tx.insert_events(&self.now, std::mem::take(&mut self.events)).await?;
            // One request can log millions of events, so a sandbox must not wait for the commit
            // to find that they do not fit.
            self.tx.reserve_memory().await?;
        }
        Ok(())
    }

    /// Logs that the SCIM request behind this change succeeded with `status`.
    pub async fn log_success(
        &mut self,
        call: ScimCall<'_>,
        status: u16,
        subject: About<'_>,
    ) -> Result<()> {
        let action = match call.resource {
            ResourceType::User => "external_identity.scim_api_success",
            ResourceType::Group => "external_group.scim_api_success",
        };
        self.log(action, &[subject, About::Call(call, status)]).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.tx.insert_events(&self.now, self.events).await?;
        Ok(self.tx.commit().await?)
    }
}
