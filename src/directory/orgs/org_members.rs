//! Reading an organization's members, and changing its direct ones.

use crate::base::paging::{Page, Window};
use crate::base::text::quote;
use crate::directory::Directory;
use crate::directory::audit::event::{About, AuditedClient};
use crate::directory::change::Change;
use crate::directory::effect::{Effect, Written};
use crate::directory::error::{Error, Result};
use crate::directory::find::{self, OrgRef, TeamRef};
use crate::model::{
    ADMIN_ID, Account, Action, DirectMember, LinkedAccount, MemberRole, Membership,
    MembershipSource, OrgOrTeam,
};
use crate::rules::{Findings, Reason, Rule};
use crate::store::{MemberFilter, MembersOf, Session};

impl Directory {
    /// Returns the organization, and a page of its members or of those with `role`.
    pub async fn organization_members(
        &self,
        organization: &OrgRef,
        role: Option<MemberRole>,
        window: Window,
    ) -> Result<(Account, Page<Membership>)> {
        let mut session = self.store.read_consistent().await?;
        let organization = find::organization(&mut session, organization).await?;
        let filter = MemberFilter { role, ..Default::default() };
        let members =
            session.members(MembersOf::Organization(organization.id), filter, window).await?;
        Ok((organization, members))
    }

    /// Returns the organization, and the membership of the account with this login.
    pub async fn organization_membership(
        &self,
        organization: &OrgRef,
        login: &str,
    ) -> Result<(Account, Membership)> {
        let mut session = self.store.read_consistent().await?;
        let organization = find::organization(&mut session, organization).await?;
        let account_id = find::account(&mut session, login).await?.account.id;
        match session.member(MembersOf::Organization(organization.id), account_id).await? {
            Some(membership) => Ok((organization, membership)),
            None => Err(Error::Missing("that account is not a member of the organization".into())),
        }
    }

    /// Lists every reason why an account is in an organization, ordered by organization.
    pub async fn membership_sources(&self, account_id: i64) -> Result<Vec<MembershipSource>> {
        Ok(self.store.read().await?.membership_sources(account_id).await?)
    }

    /// Makes a person a direct member, and returns the organization and the membership. If they were
    /// a member through a group, they now stay when they leave that group.
    pub async fn set_organization_member(
        &self,
        organization: &OrgRef,
        login: &str,
        role: MemberRole,
        client: &AuditedClient,
        findings: &Findings,
    ) -> Result<Written<(Account, Membership)>> {
        let mut change = Change::begin(&self.store, client).await?;
        let organization = find::organization(&mut change.tx, organization).await?;
        let person = find::person(&mut change.tx, login).await?;
        let sources =
            find::membership_sources(&mut change.tx, organization.id, person.account.id).await?;
        if sources.is_empty() {
            check_new_member(&person, "path", findings);
            findings.ensure_none_denied()?;
        }
        if role == MemberRole::Member {
            refuse_last_owner(&mut change.tx, &person, &sources).await?;
        }
        let effect = add_to_organization(&mut change, &organization, &person, role).await?;
        change.commit().await?;
        Ok(effect.returning((organization, Membership { person, role, is_inherited: false })))
    }

    /// Removes a person from an organization and from all of its teams. Returns false if they were
    /// not a member.
    pub async fn remove_organization_member(
        &self,
        organization: &OrgRef,
        login: &str,
        client: &AuditedClient,
    ) -> Result<Written<bool>> {
        let mut change = Change::begin(&self.store, client).await?;
        let organization = find::organization(&mut change.tx, organization).await?;
        let person = find::person(&mut change.tx, login).await?;
        let sources =
            find::membership_sources(&mut change.tx, organization.id, person.account.id).await?;
        if sources.is_empty() {
            return Ok(Effect::unchanged(&organization).returning(false));
        }
        if let Some((_, group)) = sources.iter().find_map(|source| source.group.as_ref()) {
            let cause = format!(
                "{} is a member through the external group {}. Remove them from it at the identity provider.",
                person.account.login(),
                quote(group)
            );
            return Err(Reason::Forbidden.because(cause).into());
        }
        leave_organization(&mut change, &person, &sources).await?;
        change.commit().await?;
        Ok(Effect::member_removed(&organization, &person.account).returning(true))
    }
}

/// Makes a person a direct member with `role`, and logs it if they join or their role changes.
pub async fn add_to_organization(
    change: &mut Change,
    organization: &Account,
    person: &LinkedAccount,
    role: MemberRole,
) -> Result<Effect> {
    let account_id = person.account.id;
    let sources = find::membership_sources(&mut change.tx, organization.id, account_id).await?;
    let direct = sources.iter().find(|source| source.team.is_none());
    let about = [About::user(person), About::organization(organization)];
    if sources.is_empty() {
        change.log(Action::OrgAddMember, &about).await?;
    } else if role != direct.map_or(MemberRole::Member, |source| source.role) {
        change.log(Action::OrgUpdateMember, &about).await?;
    }
    let member = DirectMember { account_id, role };
    change.tx.add_direct_members(OrgOrTeam::Organization(organization.id), &[member]).await?;
    Ok(match direct {
        None => Effect::member_added(organization, &person.account),
        Some(old) if old.role == role => Effect::already_member(organization, &person.account),
        Some(old) => Effect::role_changed(organization, old.role.name("admin"), role.name("admin")),
    })
}

/// Ends a person's direct memberships of an organization and of its teams. `sources` are their
/// reasons to be in that one organization.
pub async fn leave_organization(
    change: &mut Change,
    person: &LinkedAccount,
    sources: &[MembershipSource],
) -> Result<()> {
    let Some(MembershipSource { organization_id: id, organization: login, .. }) = sources.first()
    else {
        return Ok(());
    };
    refuse_last_owner(&mut change.tx, person, sources).await?;
    let about = About::user(person);
    let account_id = person.account.id;
    for (team_id, _) in sources.iter().filter_map(|source| source.team.as_ref()) {
        let team = find::team(&mut change.tx, &TeamRef::Id(*team_id)).await?;
        change.tx.remove_direct_member(OrgOrTeam::Team(team.id), account_id).await?;
        change.log(Action::TeamRemoveMember, &[about, About::Team(&team)]).await?;
    }
    change.tx.remove_direct_member(OrgOrTeam::Organization(*id), account_id).await?;
    change.log(Action::OrgRemoveMember, &[about, About::Organization { login, id: *id }]).await
}

/// Reports an account that GHES may not let an owner add to an organization or a team. `field` is
/// the part of the request that names it.
pub fn check_new_member(person: &LinkedAccount, field: &str, findings: &Findings) {
    let LinkedAccount { account, scim_id } = person;
    let login = account.login();
    if account.suspended.is_some() {
        findings.record(
            Rule::SuspendedMember,
            field,
            format_args!("refers to the account {login}, which is suspended"),
        );
    }
    // The tokens' account has to own the first organization, before anybody is provisioned.
    if scim_id.is_none() && account.id != ADMIN_ID {
        let problem = format_args!("refers to the account {login}, which SCIM has not provisioned");
        findings.record(Rule::UnprovisionedMember, field, problem);
    }
}

/// Refuses to take the role of owner from the only person who has it. A suspended owner cannot sign
/// in, and so does not count.
async fn refuse_last_owner(
    session: &mut Session,
    person: &LinkedAccount,
    sources: &[MembershipSource],
) -> Result<()> {
    let is_ownership =
        |source: &&MembershipSource| source.team.is_none() && source.role == MemberRole::Admin;
    if let Some(source) = sources.iter().find(is_ownership)
        && !session.has_other_owner(source.organization_id, person.account.id).await?
    {
        let cause = format!(
            "{} is the only owner of {}. First give the owner role to somebody else who is not suspended.",
            person.account.login(),
            source.organization
        );
        return Err(Reason::Forbidden.because(cause).into());
    }
    Ok(())
}
