//! A user's SCIM identity: the attributes that GHES stores, and how requests change them.

mod attributes;
mod draft;
mod elements;
mod patch;
mod role;
#[cfg(test)]
mod tests;

pub use attributes::{Element, User};
pub use draft::UserBody;
pub use role::Role;
