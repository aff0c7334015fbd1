//! What GHES does when it is provisioned. Each operation that writes is one transaction, and its
//! audit events are part of it.

mod audit;
mod change;
mod error;
mod find;
mod groups;
mod instance;
mod known;
mod member_limit;
mod orgs;
mod policy;
pub mod seed;
mod sign_in;
mod users;

pub use audit::event::ScimCall;
pub use audit::search_syntax;
pub use error::{Error, Result, ValidationError};
pub use instance::Directory;
pub use orgs::group_link::GroupUsage;
pub use orgs::organizations::NewOrganization;
pub use orgs::team_rules::TeamFields;
pub use orgs::teams::{TeamEdit, TeamName, TeamProfile};
pub use policy::{Idp, LoginConflict, Policy};
pub use sign_in::identity::{Match, Names};
pub use users::dry_run::DryRun;
pub use users::local_accounts::LocalAccount;
pub use users::provision::UserChange;

pub use crate::store::{AccountQuery, MemberFilter, TeamQuery, View};
