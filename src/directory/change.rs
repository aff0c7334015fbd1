//! The transaction that carries audit events along with a change.

use std::sync::Arc;

use super::audit::event::{About, ScimCall, event};
use super::audit::pending::{self, Pending};
use super::error::Result;
use super::known::Known;
use super::member_limit::MemberLimit;
use crate::base::Timestamp;
use crate::scim::ResourceType;
use crate::store::{self, Session, Store};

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
    pub async fn begin(store: &Arc<Store>, limit: MemberLimit) -> Result<Self> {
        let session = store.write().await?;
        let (events, known) = Default::default();
        Ok(Self { session, now: Timestamp::now(), events, limit, known, store: store.clone() })
    }

    pub fn log(&mut self, action: &'static str, about: &[About<'_>]) -> store::Result<()> {
        self.events.push(event(action, about)?);
        Ok(())
    }

    pub async fn commit(mut self) -> Result<()> {
        let left_backlog = self.events.store(&mut self.session, &self.now).await?;
        self.session.commit().await?;
        if left_backlog {
            pending::try_to_catch_up(&self.store).await;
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
        self.log_success(call, status, subject)?;
        self.commit().await
    }

    pub fn log_success(
        &mut self,
        call: ScimCall<'_>,
        status: u16,
        subject: About<'_>,
    ) -> store::Result<()> {
        let action = match call.resource {
            ResourceType::User => "external_identity.scim_api_success",
            ResourceType::Group => "external_group.scim_api_success",
        };
        self.log(action, &[subject, About::Call(call, status)])
    }
}
