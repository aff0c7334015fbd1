//! Organizations.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;

use super::errors::not_found;
use super::shapes;
use crate::base::text::quote;
use crate::directory::{Account, AccountKind};
use crate::http::call::Call;
use crate::http::error::ApiError;
use crate::http::extract::Segments;
use crate::http::reply::Reply;

/// The one that the `{org}` of the path names.
pub struct Organization(pub Account);

impl<S: Send + Sync> FromRequestParts<S> for Organization {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        #[derive(Deserialize)]
        struct Named {
            org: String,
        }
        let Segments(Named { org }) = Segments::from_request_parts(parts, state).await?;
        let account =
            Call::from_request_parts(parts, state).await?.directory().account(&org).await?;
        account
            .filter(|account| account.kind == AccountKind::Organization)
            .map(Self)
            .ok_or_else(|| not_found(format!("the seed has no organization {}", quote(&org))))
    }
}

pub async fn get(Organization(organization): Organization, call: Call) -> Reply {
    Reply::plain(&shapes::organization(&organization, &call.origin))
}
