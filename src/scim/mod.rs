//! The SCIM protocol as GHES speaks it. Nothing here does I/O.

pub mod discovery;
mod echo;
mod error;
pub mod filter;
pub mod group;
pub mod limits;
mod operation;
mod patch;
pub mod query;
pub mod read;
pub mod render;
mod schema;
pub mod selection;
pub mod user;

pub use echo::Purpose;
pub use error::scim_type;
pub use schema::{ERROR_URN, GROUP_URN, PATCH_URN, ResourceType, USER_URN};
