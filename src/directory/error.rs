//! Why an operation on the directory failed.

use crate::base::Malformed;
use crate::base::text::quote;
use crate::rules::{Reason, Refusal};
use crate::scim::ResourceType;
use crate::store;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error(
        "Other requests kept changing this resource while a large change to it was worked out."
    )]
    Contended,
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<Malformed> for Error {
    fn from(error: Malformed) -> Self {
        Self::Refused(error.into())
    }
}

pub fn not_found(kind: ResourceType, id: &str) -> Error {
    Reason::NotFound
        .because(format!("No {} has the id {}.", kind.name().to_lowercase(), quote(id)))
        .into()
}

pub fn conflict(cause: String) -> Error {
    Reason::Uniqueness.because(cause).into()
}
