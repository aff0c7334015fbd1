//! Making organizations, and changing their members by hand.

use crate::base::paging::{Page, Window};
use crate::base::text::quote;
use crate::directory::audit::event::{About, Person};
use crate::directory::change::Change;
use crate::directory::error::{Error, Result, ValidationError};
use crate::directory::find::{claims_in, going_by, organization_by_id, person_called, team_by_id};
use crate::directory::instance::Directory;
use crate::directory::users::local_accounts::LocalAccount;
use crate::directory::users::login;
use crate::model::{Account, AccountKind, Linked, Membership, MembershipSource, OrgOrTeam};
use crate::rules::{Findings, Reason, Rule};
use crate::store::MemberFilter;

pub struct NewOrganization {
    pub login: String,
    /// The login of its first owner.
    pub admin: String,
    pub name: Option<String>,
}

impl Directory {
    pub async fn create_organization(
        &self,
        new: NewOrganization,
        findings: &Findings,
    ) -> Result<Account> {
        let flaw =
            |field, message: String| ValidationError::invalid("Organization", field, message);
        if login::is_reserved(&new.login, &self.reserved_logins) {
            let problem = format_args!("is {}, which is reserved", quote(&new.login));
            findings.advise(
                Rule::ReservedLogin,
                "login",
                problem,
                "Give the organization another login.",
            );
        }
        login::check(&new.login)
            .and(findings.ensure_none_denied())
            .map_err(|refusal| flaw("login", refusal.to_string()))?;

        let mut change = self.change().await?;
        if change.session.login_holder(&new.login).await?.is_some() {
            return Err(ValidationError {
                code: "already_exists",
                ..flaw("login", format!("The login {} is taken.", quote(&new.login)))
            }
            .into());
        }
        let is_active_user = |(account, _): &Linked| {
            account.kind != AccountKind::Organization && account.suspended.is_none()
        };
        let admin = going_by(&mut change.session, &new.admin).await?.filter(is_active_user);
        let admin = admin.ok_or_else(|| {
            flaw(
                "admin",
                format!("admin is {}, which is no active user's login.", quote(&new.admin)),
            )
        })?;
        let local = LocalAccount { login: new.login, email: None, name: new.name };
        let account = local.into_account(change.session.next_account_id().await?, &change.now);
        let account = account.map_err(|refusal| flaw("profile_name", refusal.to_string()))?;
        let organization = Account { kind: AccountKind::Organization, ..account };
        change.session.insert_accounts(&[&organization]).await?;
        change.log("org.create", &[about(&organization)])?;
        add(&mut change, &organization, &admin, true).await?;
        change.commit().await.map(|()| organization)
    }

    pub async fn organization_members(
        &self,
        id: i64,
        only: MemberFilter,
        window: Window,
    ) -> Result<Page<Membership>> {
        Ok(self.store.read().await?.organization_members(id, only, window).await?)
    }

    /// Each reason for which an account is in an organization, in the order of the organizations.
    pub async fn claims_of(&self, account_id: i64) -> Result<Vec<MembershipSource>> {
        Ok(self.store.read().await?.claims_to_membership(account_id).await?)
    }

    /// One who came through a group now counts as added by hand, and so stays when they leave it.
    pub async fn set_organization_member(
        &self,
        id: i64,
        login: &str,
        leads: bool,
    ) -> Result<Account> {
        let mut change = self.change().await?;
        let organization = organization_by_id(&mut change.session, id).await?;
        let person = person_called(&mut change.session, login).await?;
        add(&mut change, &organization, &person, leads).await?;
        change.commit().await.map(|()| person.0)
    }

    /// Takes them off all its teams too, and tells whether they were a member.
    pub async fn remove_organization_member(&self, id: i64, login: &str) -> Result<bool> {
        let mut change = self.change().await?;
        let organization = organization_by_id(&mut change.session, id).await?;
        let (account, scim_id) = person_called(&mut change.session, login).await?;
        let claims = claims_in(&mut change.session, id, account.id).await?;
        if let Some((_, group)) = claims.iter().find_map(|claim| claim.group.as_ref()) {
            let cause = format!(
                "{} is a member through the external group {}. Remove them from it at the identity provider.",
                account.login(),
                quote(group)
            );
            return Err(Error::from(Reason::Forbidden.because(cause)));
        }
        let person = About::User(Person::of(&account, &scim_id));
        for (team_id, _) in claims.iter().filter_map(|claim| claim.team.as_ref()) {
            let team = team_by_id(&mut change.session, *team_id).await?;
            change.session.remove_by_hand(OrgOrTeam::Team(team.id), account.id);
            change.log("team.remove_member", &[person, About::Team(&team)])?;
        }
        if !claims.is_empty() {
            change.session.remove_by_hand(OrgOrTeam::Organization(id), account.id);
            change.log("org.remove_member", &[person, about(&organization)])?;
        }
        change.commit().await.map(|()| !claims.is_empty())
    }
}

async fn add(
    change: &mut Change,
    organization: &Account,
    (account, scim_id): &Linked,
    leads: bool,
) -> Result<()> {
    let claims = claims_in(&mut change.session, organization.id, account.id).await?;
    let is_owner = claims.iter().any(|claim| claim.team.is_none() && claim.leads);
    if claims.is_empty() || is_owner != leads {
        let action = if claims.is_empty() { "org.add_member" } else { "org.update_member" };
        change.log(action, &[About::User(Person::of(account, scim_id)), about(organization)])?;
    }
    Ok(change
        .session
        .add_by_hand(OrgOrTeam::Organization(organization.id), &[(account.id, leads)])
        .await?)
}

fn about(organization: &Account) -> About<'_> {
    About::Organization { login: organization.login(), id: organization.id }
}
