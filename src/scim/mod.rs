//! The SCIM protocol as GHES speaks it: parsing requests and rendering resources. Nothing here
//! does I/O.

pub mod discovery;
pub mod filter;
pub mod group;
pub mod limits;
mod operation;
mod patch;
pub mod query;
pub mod read;
mod read_only;
pub mod render;
mod schema;
pub mod selection;
pub mod user;

pub use read_only::Purpose;
pub use schema::{ERROR_URN, GROUP_URN, PATCH_URN, ResourceType, USER_URN, scim_type};
