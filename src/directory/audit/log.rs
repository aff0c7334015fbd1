//! Beginning a change, and the audit log outside of one.

use super::event::{About, ScimCall};
use super::pending;
use crate::base::paging::Window;
use crate::directory::change::Change;
use crate::directory::error::{Error, Result};
use crate::directory::instance::Directory;
use crate::directory::known::{Known, Moving};
use crate::model::{AuditEvent, AuditQuery};
use crate::scim::ResourceType;

/// More members than this are looked up before a write, and shown after it.
pub const MANY: usize = 1000;
const ATTEMPTS: usize = 5;

impl Directory {
    pub(in crate::directory) async fn change(&self) -> Result<Change> {
        Change::begin(&self.store, self.member_limit).await
    }

    /// Begins a write, having read first what it needs of these people if they are many.
    pub(in crate::directory) async fn change_moving(&self, moving: Moving) -> Result<Change> {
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
                change.known = known;
                return Ok(change);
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
        pending::try_to_catch_up(&self.store).await;
    }

    pub async fn audit_log(&self, query: &AuditQuery, window: Window) -> Result<Vec<AuditEvent>> {
        pending::catch_up(&self.store).await?;
        Ok(self.store.read().await?.events(query, window).await?)
    }
}
