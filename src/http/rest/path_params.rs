//! Extractors for the organization, the team and the login that a path names.
//!
//! They check that the organization or the team exists, because GitHub answers 404 before it looks
//! at the body or the query. But they pass on only its name, which the directory resolves again in
//! its own transaction.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;

use crate::directory::{OrgRef, TeamName, TeamRef};
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;

/// Extracts the organization in `/orgs/{org}` or `/organizations/{org_id}`.
pub struct PathOrg(pub OrgRef);

/// Extracts the team from any of GitHub's three forms of a team's URL.
pub struct PathTeam(pub TeamRef);

/// The `{login}` segment of the path.
#[derive(Deserialize)]
pub struct Login {
    pub login: String,
}

#[derive(Deserialize)]
struct PathParams {
    org: Option<String>,
    org_id: Option<i64>,
    team: Option<String>,
    team_id: Option<i64>,
}

impl PathParams {
    fn organization(&self) -> Option<OrgRef> {
        self.org.clone().map(OrgRef::Login).or(self.org_id.map(OrgRef::Id))
    }

    fn team(&self) -> Option<TeamRef> {
        let Some(organization) = self.organization() else { return self.team_id.map(TeamRef::Id) };
        let name = self.team.clone().map(TeamName::Slug).or(self.team_id.map(TeamName::Id))?;
        Some(TeamRef::InOrganization(organization, name))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for PathOrg {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let Segments::<PathParams>(params) = Segments::from_request_parts(parts, state).await?;
        let name = params.organization().ok_or_else(ApiError::bug)?;
        RequestContext::from_request_parts(parts, state)
            .await?
            .directory()
            .organization(&name)
            .await?;
        Ok(Self(name))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for PathTeam {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let Segments::<PathParams>(params) = Segments::from_request_parts(parts, state).await?;
        let name = params.team().ok_or_else(ApiError::bug)?;
        RequestContext::from_request_parts(parts, state).await?.directory().team(&name).await?;
        Ok(Self(name))
    }
}
