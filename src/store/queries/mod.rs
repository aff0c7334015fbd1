//! The statements that read and write the tables. Each is written once for both databases.

pub mod accounts;
pub mod audit;
pub mod audit_search;
pub mod bookmarks;
pub mod enterprise;
pub mod filter;
pub mod group_members;
pub mod groups;
pub mod instance;
pub mod lookups;
pub mod member_lookup;
pub mod membership_sources;
pub mod org_members;
pub mod resources;
pub mod search;
pub mod sign_ins;
pub mod teams;
pub mod user_conflicts;
pub mod users;
