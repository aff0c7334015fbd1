//! What GHES does when it is provisioned. Each operation that writes is one transaction, and its
//! audit events are part of it.

mod account;
mod accounts;
mod audit;
pub mod blocking;
mod error;
mod groups;
mod instance;
mod login;
mod members;
mod retention;
pub mod seed;
mod sign_in;
mod teams;
mod user_events;
mod users;

pub use accounts::{ADMIN_ID, ADMIN_LOGIN, LocalAccount};
pub use audit::ScimCall;
pub use error::{Error, Result};
pub use instance::{Directory, Idp};
pub use sign_in::Assertion;
pub use teams::GroupUsage;
pub use users::UserChange;

pub use crate::store::{
    Account, AccountKind, AccountQuery, AuditEvent, AuditQuery, GroupRecord, Team, UserRecord, View,
};
