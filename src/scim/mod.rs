//! The SCIM protocol as GHES speaks it. Nothing here does I/O.

pub mod discovery;
mod error;
pub mod filter;
pub mod group;
pub mod limits;
mod patch;
pub mod query;
pub mod read;
pub mod render;
mod schema;
pub mod selection;
pub mod user;

pub use error::scim_type;
pub use schema::{ERROR_URN, ResourceType};
