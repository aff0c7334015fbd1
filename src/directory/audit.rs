//! The transaction that carries audit events along with a change.

use std::sync::Arc;

use super::error::{Error, Result};
use super::event::{About, ScimCall, event};
use super::instance::Directory;
use super::known::{Known, Moving};
use super::member_limit::MemberLimit;
use super::pending::{self, Pending};
use crate::base::Timestamp;
use crate::base::paging::Window;
use crate::scim::ResourceType;
use crate::store::{self, AuditEvent, AuditQuery, Session, Store};

/// More members than this are looked up before a write, and shown after it.
pub const MANY: usize = 1000;
const ATTEMPTS: usize = 5;

/// A write in progress. Dropping it undoes the change and its events.
pub(super) struct Change {
    pub session: Session,
    pub now: Timestamp,
    pub events: Pending,
    pub limit: MemberLimit,
    pub known: Known,
    store: Arc<Store>,
}

impl Change {
    pub fn log(&mut self, action: &'static str, about: &[About<'_>]) -> store::Result<()> {
        self.events.push(event(action, about)?);
        Ok(())
    }

    pub async fn commit(mut self) -> Result<()> {
        let left_backlog = self.events.store(&mut self.session, &self.now).await?;
        self.session.commit().await?;
        if left_backlog {
            try_to_catch_up(&self.store).await;
        }
        Ok(())
    }

    /// Commits a change that SCIM asked for, and that will be answered with `status`.
    pub async fn succeed(
        mut self,
        call: ScimCall<'_>,
        status: u16,
        subject: About<'_>,
    ) -> Result<()> {
        let action = match call.resource {
            ResourceType::User => "external_identity.scim_api_success",
            ResourceType::Group => "external_group.scim_api_success",
        };
        self.log(action, &[subject, About::Call(call, status)])?;
        self.commit().await
    }
}

impl Directory {
    pub(super) async fn change(&self) -> Result<Change> {
        let session = self.store.write().await?;
        Ok(Change {
            session,
            now: Timestamp::now(),
            events: Pending::default(),
            limit: self.member_limit,
            known: Known::default(),
            store: self.store.clone(),
        })
    }

    /// Begins a write, having read first what it needs of these people if they are many.
    pub(super) async fn change_moving(&self, moving: Moving) -> Result<Change> {
        let count = moving.user_seqs.len() + moving.account_ids.len();
        // A write beyond the limit will be refused without looking at anybody.
        if count <= MANY || self.member_limit.check(0, count).is_err() {
            return self.change().await;
        }
        let _one_at_a_time = self.large_change.lock().await;
        for _ in 0..ATTEMPTS {
            pending::catch_up(&self.store).await?;
            let (known, mark) = Known::read(&mut self.store.read().await?, &moving).await?;
            let mut change = self.change().await?;
            if let Some(known) = known.still(&mut change.session, mark).await? {
                return Ok(Change { known, ..change });
            }
        }
        Err(Error::Contended)
    }

    /// A refused write left no transaction to log in, so this one is its own.
    pub async fn log_failure(
        &self,
        call: ScimCall<'_>,
        id: Option<&str>,
        status: u16,
        message: &str,
    ) -> Result<()> {
        let (action, id_field) = match call.resource {
            ResourceType::User => ("external_identity.scim_api_failure", "scim_user_id"),
            ResourceType::Group => ("external_group.scim_api_failure", "scim_group_id"),
        };
        let mut about = vec![About::Call(call, status), About::Field("message", message)];
        about.extend(id.map(|id| About::Field(id_field, id)));
        let mut change = self.change().await?;
        change.log(action, &about)?;
        change.commit().await
    }

    /// Logs the events that a killed process left waiting, so that they come before later ones.
    pub async fn finish_logging(&self) {
        try_to_catch_up(&self.store).await;
    }

    pub async fn audit_log(&self, query: &AuditQuery, window: Window) -> Result<Vec<AuditEvent>> {
        pending::catch_up(&self.store).await?;
        Ok(self.store.read().await?.events(query, window).await?)
    }
}

/// Their change stands either way, and the next reader of the log tries again.
async fn try_to_catch_up(store: &Store) {
    if let Err(error) = pending::catch_up(store).await {
        tracing::warn!("some audit events may still be waiting to be logged: {error}");
    }
}
