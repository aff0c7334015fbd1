//! Errors of directory operations.

use serde::Serialize;

use super::effect::Conflict;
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
    #[error(transparent)]
    Invalid(#[from] ValidationError),
    /// Something was not found. The REST API answers only "Not Found", and this text says what.
    #[error("{0}")]
    Missing(String),
    /// A write was refused with `error`, because somebody else has a name that it asks for.
    #[error("{error}")]
    Conflict { conflict: Box<Conflict>, error: Box<Error> },
}

impl Error {
    pub(super) fn in_conflict(error: impl Into<Self>, conflict: Option<Conflict>) -> Self {
        match conflict {
            Some(conflict) => {
                Self::Conflict { conflict: conflict.into(), error: error.into().into() }
            }
            None => error.into(),
        }
    }
}

/// An invalid field, as the REST API lists it in a 422 response.
#[derive(Clone, Debug, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct ValidationError {
    pub resource: &'static str,
    pub code: &'static str,
    pub field: &'static str,
    pub message: String,
}

impl ValidationError {
    pub fn invalid(
        resource: &'static str,
        field: &'static str,
        message: impl Into<String>,
    ) -> Self {
        Self { resource, code: "invalid", field, message: message.into() }
    }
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
