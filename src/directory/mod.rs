//! What GHES does when it is provisioned. Each operation that writes is one transaction, and its
//! audit events are part of it.

mod account;
mod accounts;
mod admission;
mod arrivals;
mod audit;
mod change;
mod dry_run;
mod error;
mod event;
mod find;
mod following;
mod groups;
mod id;
mod identity;
mod instance;
mod known;
mod login;
mod member_limit;
mod members;
mod moves;
mod newcomers;
mod organizations;
mod pending;
pub mod phrase;
mod policy;
mod retention;
pub mod seed;
mod sign_in;
mod team;
mod team_members;
mod teams;
mod user_events;
mod users;

pub use accounts::{ADMIN_ID, ADMIN_LOGIN, LocalAccount};
pub use dry_run::DryRun;
pub use error::{Error, Flaw, Result};
pub use event::ScimCall;
pub use following::GroupUsage;
pub use identity::{Match, Names};
pub use instance::Directory;
pub use organizations::NewOrganization;
pub use policy::{Idp, LoginConflict, Policy};
pub use team::TeamFields;
pub use teams::{TeamEdit, TeamName, TeamProfile};
pub use users::UserChange;

pub use crate::store::{
    Account, AccountKind, AccountQuery, AuditEvent, AuditQuery, Claim, GroupRecord, Only,
    SIGN_IN_ACTION, Seat, Team, TeamQuery, UserRecord, View,
};
