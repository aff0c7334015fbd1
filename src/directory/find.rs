//! Resolution of the names and ids in a request.
//!
//! An operation takes names as the client sent them, and resolves them in its own transaction or
//! consistent read. What a name stood for a moment earlier may be gone, or may have another id.

use super::error::{Error, Result, ValidationError, not_found};
use crate::base::text::quote;
use crate::model::{
    Account, AccountKind, GroupRecord, LinkedAccount, MembershipSource, Team, UserRecord,
};
use crate::scim::ResourceType;
use crate::store::{Session, TeamQuery, UserKey};

pub enum OrgRef {
    Login(String),
    Id(i64),
}

/// How a request names a team within its organization.
pub enum TeamName {
    Slug(String),
    Id(i64),
}

pub enum TeamRef {
    InOrganization(OrgRef, TeamName),
    Id(i64),
}

pub async fn user(session: &mut Session, id: &str) -> Result<UserRecord> {
    session.user(UserKey::Id(id)).await?.ok_or_else(|| not_found(ResourceType::User, id))
}

pub async fn group(session: &mut Session, id: &str) -> Result<GroupRecord> {
    session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))
}

/// Finds a group by the number that the REST API calls `group_id`.
pub async fn group_by_number(session: &mut Session, seq: i64) -> Result<GroupRecord> {
    session.group_by_seq(seq).await?.ok_or_else(|| not_found(ResourceType::Group, &seq.to_string()))
}

/// Finds the account that shows `login` now. The reserved login of a suspended user finds nobody.
pub async fn optional_account(session: &mut Session, login: &str) -> Result<Option<LinkedAccount>> {
    let holder = session.login_holder(login).await?;
    Ok(holder.filter(|holder| holder.account.login().eq_ignore_ascii_case(login)))
}

/// Works like [`optional_account`], but fails if there is no such account.
pub async fn account(session: &mut Session, login: &str) -> Result<LinkedAccount> {
    let missing = || Error::Missing(format!("no account currently has the login {}", quote(login)));
    optional_account(session, login).await?.ok_or_else(missing)
}

/// Works like [`account`], but also fails for an organization.
pub async fn person(session: &mut Session, login: &str) -> Result<LinkedAccount> {
    let found = account(session, login).await?;
    if found.account.kind == AccountKind::Organization {
        let message = format!("{} is an organization, not a user.", found.account.login());
        return Err(ValidationError::invalid("Membership", "username", message).into());
    }
    Ok(found)
}

pub async fn organization(session: &mut Session, name: &OrgRef) -> Result<Account> {
    let found = match name {
        OrgRef::Login(login) => optional_account(session, login).await?,
        OrgRef::Id(id) => session.account_by_id(*id).await?,
    };
    found
        .map(|found| found.account)
        .filter(|account| account.kind == AccountKind::Organization)
        .ok_or_else(|| Error::Missing("there is no such organization".into()))
}

pub async fn team(session: &mut Session, name: &TeamRef) -> Result<Team> {
    let found = match name {
        TeamRef::Id(id) => session.teams(TeamQuery::Id(*id)).await?.pop(),
        TeamRef::InOrganization(org, name) => {
            let organization_id = organization(session, org).await?.id;
            let query = match name {
                TeamName::Id(id) => TeamQuery::Id(*id),
                TeamName::Slug(slug) => {
                    TeamQuery::Named { organization_id, slug: &slug.to_ascii_lowercase() }
                }
            };
            session.teams(query).await?.pop().filter(|team| team.organization_id == organization_id)
        }
    };
    found.ok_or_else(|| Error::Missing("there is no such team".into()))
}

/// Lists the reasons why an account is in an organization. There are none if it is not a member.
pub async fn membership_sources(
    session: &mut Session,
    organization_id: i64,
    account_id: i64,
) -> Result<Vec<MembershipSource>> {
    let mut sources = session.membership_sources(account_id).await?;
    sources.retain(|source| source.organization_id == organization_id);
    Ok(sources)
}
