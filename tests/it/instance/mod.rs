//! Accounts, organizations, teams, the audit log and seeds.

mod accounts;
mod audit_fields;
mod audit_log;
mod audit_search;
mod external_groups;
mod following;
mod organizations;
mod paging;
mod rollout;
mod seeds;
mod site_admin;
pub mod strictness;
mod team_members;
mod teams;
mod tokens;
