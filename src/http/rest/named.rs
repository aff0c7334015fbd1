//! What the path of a request names, in whichever of GitHub's ways.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;

use crate::base::text::quote;
use crate::directory::{Directory, TeamQuery};
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::{Account, AccountKind, Team};

#[derive(Deserialize)]
struct Names {
    org: Option<String>,
    org_id: Option<i64>,
    team: Option<String>,
    team_id: Option<i64>,
}

/// The `{login}` of the path.
#[derive(Deserialize)]
pub struct Login {
    pub login: String,
}

pub struct Organization(pub Account);

pub struct NamedTeam(pub Team);

impl<S: Send + Sync> FromRequestParts<S> for Organization {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let Segments(names) = Segments::from_request_parts(parts, state).await?;
        let found = organization(
            RequestContext::from_request_parts(parts, state).await?.directory(),
            &names,
        )
        .await?;
        found.map(Self).ok_or_else(ApiError::bug)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for NamedTeam {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let Segments(names) = Segments::from_request_parts(parts, state).await?;
        let call = RequestContext::from_request_parts(parts, state).await?;
        let organization_id = organization(call.directory(), &names).await?.map(|found| found.id);
        let slug = names.team.unwrap_or_default().to_ascii_lowercase();
        let query = match (names.team_id, organization_id) {
            (None, Some(organization_id)) => TeamQuery::Named { organization_id, slug: &slug },
            (id, _) => TeamQuery::Id(id.unwrap_or_default()),
        };
        let team = call.directory().teams(query).await?.pop();
        let team = team.filter(|team| organization_id.is_none_or(|id| id == team.organization_id));
        team.map(Self).ok_or_else(|| ApiError::missing("there is no such team"))
    }
}

/// `None` if the path names none.
async fn organization(directory: &Directory, names: &Names) -> Result<Option<Account>, ApiError> {
    let account = match (&names.org, names.org_id) {
        (Some(login), _) => directory.account(login).await?,
        (None, Some(id)) => directory.account_by_id(id).await?,
        (None, None) => return Ok(None),
    };
    let found = account.filter(|account| account.kind == AccountKind::Organization);
    found.map(Some).ok_or_else(|| ApiError::missing("there is no such organization"))
}

pub async fn account_called(call: &RequestContext, login: &str) -> Result<Account, ApiError> {
    let missing = || ApiError::missing(format!("no account goes by {} now", quote(login)));
    call.directory().account(login).await?.ok_or_else(missing)
}
