//! The directory itself. The other files add their operations to it.

use super::error::{Result, not_found};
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

pub struct Directory {
    pub(super) store: Store,
    pub(super) idp: Idp,
    /// Beside those that GitHub names.
    pub(super) reserved_logins: Vec<String>,
}

impl Directory {
    pub fn new(store: Store, idp: Idp, reserved_logins: Vec<String>) -> Self {
        Self { store, idp, reserved_logins }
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
