//! Organizations, their teams, and the links from teams to groups.

pub mod group_link;
pub mod org_members;
pub mod organizations;
pub mod team_members;
pub mod team_rules;
pub mod teams;
