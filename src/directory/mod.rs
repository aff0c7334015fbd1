//! What GHES does when it is provisioned. Each operation that writes is one transaction, and its
//! audit events are part of it.

mod account;
mod accounts;
mod audit;
mod groups;
mod login;
pub mod seed;
mod sign_in;
mod teams;
mod users;

pub use accounts::{ADMIN_ID, ADMIN_LOGIN, LocalAccount};
pub use audit::ScimCall;
pub use sign_in::Assertion;
pub use teams::GroupUsage;
pub use users::UserChange;

use crate::scim::query::ListQuery;
use crate::scim::render::{Page, Resource};
use crate::scim::text::quote;
use crate::scim::{self, ErrorKind, ResourceType};
use crate::store::{self, Store};
pub use crate::store::{
    Account, AccountKind, AccountQuery, AuditEvent, AuditQuery, GroupRecord, Linked, Team,
    UserRecord, View,
};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] scim::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

/// The identity provider that the instance is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idp {
    Generic,
    Entra,
}

pub struct Directory {
    store: Store,
    idp: Idp,
}

impl Directory {
    pub fn new(store: Store, idp: Idp) -> Self {
        Self { store, idp }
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

fn not_found(kind: ResourceType, id: &str) -> Error {
    ErrorKind::NotFound
        .because(format!("No {} has the id {}.", kind.name().to_lowercase(), quote(id)))
        .into()
}

fn conflict(cause: String) -> Error {
    ErrorKind::Uniqueness.because(cause).into()
}

fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}
