//! Write transactions, together with their audit events.

use super::audit::event::{About, AuditedClient, ScimCall, event};
use super::error::Result;
use crate::base::Timestamp;
use crate::model::{Action, NewEvent};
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

impl Change {
    /// Waits for the write lock. The events that GitHub attributes to a client will name `client`.
    pub async fn begin(store: &Store, client: &AuditedClient) -> Result<Self> {
        let tx = store.write().await?;
        Ok(Self { tx, now: Timestamp::now(), events: Vec::new(), client: client.clone() })
    }

    /// Adds an event to the audit log.
    pub async fn log(&mut self, action: Action, about: &[About<'_>]) -> Result<()> {
        self.log_event(event(action, about, &self.client)?).await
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
            ResourceType::User => Action::ExternalIdentityScimApiSuccess,
            ResourceType::Group => Action::ExternalGroupScimApiSuccess,
        };
        self.log(action, &[subject, About::Call(call, status)]).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.tx.insert_events(&self.now, self.events).await?;
        Ok(self.tx.commit().await?)
    }
}
