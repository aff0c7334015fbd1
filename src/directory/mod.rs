//! What GHES does when it is provisioned.
//!
//! Every write is one [`change::Change`]: it takes the write lock, resolves every name and id under
//! it, checks the request, stores its rows and its audit events, and commits. No row number is
//! carried from before the lock, because an import may have given that number to something else.

mod attribute_change;
mod audit;
mod browse;
mod change;
mod effect;
mod error;
mod find;
mod groups;
mod orgs;
mod policy;
mod reader;
pub mod seed;
mod sign_in;
mod site_admin;
mod users;

use std::sync::Arc;

use crate::base::paging::Page;
use crate::rules::Reason;
use crate::scim::ResourceType;
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;
use crate::store::Store;
use audit::failures::FailureLog;
use error::not_found;

pub use attribute_change::{Attribute, AttributeValue};
pub use audit::event::{AuditedClient, AuditedRequest, ScimCall};
pub use audit::search_syntax;
pub use browse::{FoundPeople, TeamSummary};
pub use effect::{Conflict, Effect, Member, MemberDifference, Subject, Written};
pub use error::{Error, Result, ValidationError};
pub use find::{OrgRef, TeamName, TeamRef};
pub use orgs::group_link::GroupUsage;
pub use orgs::organizations::NewOrganization;
pub use orgs::team_members::Outsider;
pub use orgs::team_rules::{TeamFields, slug as team_slug};
pub use orgs::teams::{TeamEdit, TeamProfile, TeamWithParent};
pub use policy::{Idp, Policy};
pub use reader::{ExternalIdentity, Reader};
pub use sign_in::assertions::SignInOutcome;
pub use sign_in::matching::{AssertedNames, UserMatch};
pub use site_admin::NewAccount;
pub use users::dry_run::DryRun;
pub use users::local_accounts::LocalAccount;

pub use crate::store::{
    AccountCounts, AccountQuery, EnterpriseRole, IdentityFilter, MemberFilter, MembersOf,
    PeopleFilter, View,
};

/// The users, groups, organizations and audit log of one instance. The folders of this module add
/// their operations to it.
pub struct Directory {
    store: Arc<Store>,
    policy: Policy,
    failures: FailureLog,
}

impl Directory {
    pub fn new(store: Store, policy: Policy) -> Self {
        Self { store: Arc::new(store), policy, failures: FailureLog::default() }
    }

    /// Reads a user or a group by its SCIM id.
    pub async fn resource(&self, view: View, id: &str) -> Result<Resource> {
        let found = self.store.resource(view, id).await?;
        let kind = if let View::User = view { ResourceType::User } else { ResourceType::Group };
        found.ok_or_else(|| not_found(kind, id))
    }

    /// Reads a page of the users or groups that match a SCIM query.
    pub async fn resources(&self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        Ok(self.store.resources(view, query).await?)
    }

    /// Makes a new database one of our platform, and refuses a database of another platform.
    pub async fn claim_database(&self) -> Result<()> {
        let platform = &self.policy.platform;
        // The first read spares a replica that joins a busy directory from taking its lock.
        let mut stored = self.store.read().await?.shortcode().await?;
        if stored.is_none() {
            let mut tx = self.store.write().await?;
            stored = tx.shortcode().await?;
            if stored.is_none() {
                tx.set_platform(platform).await?;
                return Ok(tx.commit().await?);
            }
        }
        platform.check_can_open(stored.as_deref().filter(|it| !it.is_empty())).map_err(|error| {
            Reason::InvalidValue
                .because(format!("it {error}; change --cloud, or choose another --database"))
                .into()
        })
    }

    /// Checks that the database answers.
    pub async fn ping(&self) -> Result<()> {
        Ok(self.store.ping().await?)
    }

    /// Lets the audit log catch up with failed requests, and closes the database.
    pub async fn close(&self) {
        self.failures.wait_until_logged(&self.store).await;
        self.store.close().await;
    }
}
