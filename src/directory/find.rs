//! Lookups that several operations share. What a request named may be gone when its write begins.

use super::error::{Error, Result, ValidationError, not_found};
use crate::base::text::quote;
use crate::model::{Account, AccountKind, GroupRecord, Linked, MembershipSource, Team};
use crate::scim::ResourceType;
use crate::store::{Session, TeamQuery};

/// The account that goes by `login` now. A login that is only reserved names nobody.
pub async fn going_by(session: &mut Session, login: &str) -> Result<Option<Linked>> {
    Ok(session
        .login_holder(login)
        .await?
        .filter(|(account, _)| account.login().eq_ignore_ascii_case(login)))
}

pub async fn person_called(session: &mut Session, login: &str) -> Result<Linked> {
    match going_by(session, login).await? {
        Some((account, _)) if account.kind == AccountKind::Organization => {
            Err(ValidationError::invalid(
                "Membership",
                "username",
                format!("{} is an organization, not a user.", account.login()),
            )
            .into())
        }
        found => {
            found.ok_or_else(|| Error::Missing(format!("no account goes by {} now", quote(login))))
        }
    }
}

pub async fn organization_by_id(session: &mut Session, id: i64) -> Result<Account> {
    let found = session.account_by_id(id).await?.map(|(account, _)| account);
    found
        .filter(|account| account.kind == AccountKind::Organization)
        .ok_or_else(|| Error::Missing(format!("no organization has the id {id}")))
}

pub async fn team_by_id(session: &mut Session, id: i64) -> Result<Team> {
    session
        .teams(TeamQuery::Id(id))
        .await?
        .pop()
        .ok_or_else(|| Error::Missing(format!("no team has the id {id}")))
}

pub async fn group_by_number(session: &mut Session, seq: i64) -> Result<GroupRecord> {
    session.group_by_seq(seq).await?.ok_or_else(|| not_found(ResourceType::Group, &seq.to_string()))
}

/// Empty for one who is no member.
pub async fn claims_in(
    session: &mut Session,
    organization_id: i64,
    account_id: i64,
) -> Result<Vec<MembershipSource>> {
    let mut claims = session.claims_to_membership(account_id).await?;
    claims.retain(|claim| claim.organization_id == organization_id);
    Ok(claims)
}
