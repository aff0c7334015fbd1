//! This module reads users with their accounts and groups, for the inspector.

use crate::base::paging::{Page, Window};
use crate::directory::error::Result;
use crate::directory::{Directory, find};
use crate::model::{GroupRecord, UserRecord};

impl Directory {
    /// Reads a page of the users that match `text`. Each comes with their groups, even if a
    /// suspension hides those from SCIM.
    pub async fn search_users(
        &self,
        text: &str,
        window: Window,
    ) -> Result<Page<(UserRecord, Vec<GroupRecord>)>> {
        let mut session = self.store.read_consistent().await?;
        let page = session.search_users(text, window).await?;
        let mut items = Vec::with_capacity(page.items.len());
        for record in page.items {
            let groups = session.groups_of(record.seq).await?;
            items.push((record, groups));
        }
        Ok(Page { total: page.total, items })
    }

    pub async fn user_with_groups(&self, id: &str) -> Result<(UserRecord, Vec<GroupRecord>)> {
        let mut session = self.store.read_consistent().await?;
        let record = find::user(&mut session, id).await?;
        let groups = session.groups_of(record.seq).await?;
        Ok((record, groups))
    }
}
