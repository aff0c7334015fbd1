//! The directory itself. The other files add their operations to it.

use std::sync::Arc;

use super::error::{Result, not_found};
use super::member_limit::MemberLimit;
use crate::base::paging::Page;
use crate::scim::ResourceType;
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;
use crate::store::{Store, View};

/// The identity provider that the instance is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idp {
    Generic,
    Entra,
}

/// The settings that a directory goes by.
#[derive(Clone)]
pub struct Policy {
    pub idp: Idp,
    /// Beside those that GitHub names.
    pub reserved_logins: Vec<String>,
    pub max_member_changes: Option<u32>,
}

pub struct Directory {
    pub(super) store: Arc<Store>,
    pub(super) idp: Idp,
    pub(super) reserved_logins: Vec<String>,
    pub(super) member_limit: MemberLimit,
    /// Held while a large change reads ahead, since another would make that worthless.
    pub(super) large_change: tokio::sync::Mutex<()>,
}

impl Directory {
    pub fn new(store: Store, policy: Policy) -> Self {
        let Policy { idp, reserved_logins, max_member_changes } = policy;
        let member_limit = MemberLimit::new(max_member_changes, store.is_postgres());
        Self {
            store: store.into(),
            idp,
            reserved_logins,
            member_limit,
            large_change: Default::default(),
        }
    }

    pub async fn resource(&self, view: View, id: &str) -> Result<Resource> {
        let found = self.store.resource(view, id).await?;
        let kind = if let View::User = view { ResourceType::User } else { ResourceType::Group };
        found.ok_or_else(|| not_found(kind, id))
    }

    pub async fn resources(&self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        Ok(self.store.resources(view, query).await?)
    }

    pub async fn ping(&self) -> Result<()> {
        Ok(self.store.ping().await?)
    }

    pub async fn close(&self) {
        self.store.close().await;
    }
}

pub fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}
