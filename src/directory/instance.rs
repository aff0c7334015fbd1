//! The directory itself. The other files add their operations to it.

use std::sync::Arc;

use super::error::{Result, not_found};
use super::member_limit::MemberLimit;
use super::policy::{Idp, LoginConflict, Policy};
use super::users::arrivals::Arrivals;
use crate::base::paging::Page;
use crate::scim::ResourceType;
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;
use crate::store::{Store, View};

pub struct Directory {
    pub(super) store: Arc<Store>,
    pub(super) idp: Idp,
    pub(super) reserved_logins: Vec<String>,
    pub(super) login_conflict: LoginConflict,
    pub(super) member_limit: MemberLimit,
    pub(super) arrivals: Arrivals,
    /// Held while a large change reads ahead, since another would make that worthless.
    pub(super) large_change: tokio::sync::Mutex<()>,
}

impl Directory {
    pub fn new(store: Store, policy: Policy) -> Self {
        let Policy { idp, reserved_logins, login_conflict, max_member_changes } = policy;
        let member_limit = MemberLimit::new(max_member_changes, store.is_postgres());
        let store = Arc::new(store);
        Self {
            arrivals: Arrivals::start(store.clone(), idp, member_limit),
            store,
            idp,
            reserved_logins,
            login_conflict,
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
