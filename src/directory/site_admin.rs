//! What a site administrator can do to accounts. With SCIM on, that is limited to local accounts.

use super::audit::event::{About, AuditedClient, EventUser};
use super::change::Change;
use super::effect::{Conflict, Effect, Written};
use super::error::{Error, Result, ValidationError};
use super::orgs::org_members::leave_organization;
use super::users::local_accounts::LocalAccount;
use super::users::login;
use super::{Directory, find};
use crate::base::JsonPath;
use crate::base::text::quote;
use crate::model::{Account, AccountKind, Action, LinkedAccount};
use crate::rules::{Findings, Reason, Refusal, Rule};
use crate::scim::read::storable;
use crate::store::{AccountCounts, Session};

pub struct NewAccount {
    /// As it was sent, before it is normalized.
    pub login: String,
    pub email: Option<String>,
    pub is_suspended: bool,
}

impl Directory {
    pub async fn account_counts(&self) -> Result<AccountCounts> {
        Ok(self.store.read().await?.account_counts().await?)
    }

    pub async fn create_local_account(
        &self,
        new: NewAccount,
        client: &AuditedClient,
        findings: &Findings,
    ) -> Result<Written<Account>> {
        let login = login::normalize(&new.login);
        if new.login.chars().any(|c| !c.is_ascii() && c.is_alphanumeric()) {
            let problem = format_args!("has letters outside ASCII, and becomes {}", quote(&login));
            findings.advise(Rule::NonAsciiLogin, "login", problem, "Spell the login in ASCII.");
        }
        self.check_login(&login, findings)?;

        let mut change = Change::begin(&self.store, client).await?;
        if let Some(holder) = change.tx.login_holder(&login).await? {
            let is_local = holder.scim_id.is_none() && holder.account.kind == AccountKind::User;
            let conflict = Conflict::new(&holder.account, is_local);
            return Err(Error::in_conflict(taken("login", &login), Some(conflict)));
        }
        let mut account = LocalAccount { login, email: new.email, name: None }
            .into_account(change.tx.next_account_id().await?, &change.now)
            .map_err(|refusal| invalid("email", refusal.to_string()))?;
        if let Some(email) = &account.email
            && change.tx.is_email_taken(email).await?
        {
            return Err(taken("email", email));
        }
        account.suspended = new.is_suspended.then(|| change.now.clone());

        change.tx.insert_accounts(&[&account]).await?;
        change.log(Action::UserCreate, &[about(&account)]).await?;
        if new.is_suspended {
            change.log(Action::UserSuspend, &[about(&account)]).await?;
        }
        change.commit().await?;
        Ok(Effect::created(&account).returning(account))
    }

    pub async fn rename_account(
        &self,
        login: &str,
        new_login: &str,
        client: &AuditedClient,
        findings: &Findings,
    ) -> Result<Written<Account>> {
        let mut change = Change::begin(&self.store, client).await?;
        let old = local_account(&mut change.tx, login, "renamed").await?.account;
        self.check_login(new_login, findings)?;
        if let Some(holder) = change.tx.login_holder(new_login).await?
            && holder.account.id != old.id
        {
            let conflict = Conflict::new(&holder.account, false);
            return Err(Error::in_conflict(taken("login", new_login), Some(conflict)));
        }
        let new = Account { reserved_login: Some(new_login.into()), ..old.clone() };
        save(change, &old, new, Action::UserRename, &[About::Field("old_login", old.login())]).await
    }

    /// Suspends an account or unsuspends it. Unlike a SCIM user's, it keeps its login.
    pub async fn set_suspended(
        &self,
        login: &str,
        is_suspended: bool,
        reason: Option<String>,
        client: &AuditedClient,
    ) -> Result<Written<Account>> {
        let (verb, action) = if is_suspended {
            ("Suspended", Action::UserSuspend)
        } else {
            ("Unsuspended", Action::UserUnsuspend)
        };
        let reason = reason
            .unwrap_or_else(|| format!("{verb} via API by {}", self.policy.platform.setup_user()));
        storable(&reason, JsonPath::Body.key("reason"))
            .map_err(|refusal| invalid("reason", refusal.to_string()))?;

        let mut change = Change::begin(&self.store, client).await?;
        let old = local_account(&mut change.tx, login, &verb.to_lowercase()).await?.account;
        let suspended = is_suspended.then(|| old.suspended.clone().unwrap_or(change.now.clone()));
        let new = Account { suspended, ..old.clone() };
        save(change, &old, new, action, &[About::Field("reason", &reason)]).await
    }

    pub async fn set_site_admin(
        &self,
        login: &str,
        site_admin: bool,
        client: &AuditedClient,
    ) -> Result<Written<Account>> {
        let (verb, action) = if site_admin {
            ("promoted", Action::UserPromote)
        } else {
            ("demoted", Action::UserDemote)
        };
        let mut change = Change::begin(&self.store, client).await?;
        let old = local_account(&mut change.tx, login, verb).await?.account;
        save(change, &old, Account { site_admin, ..old.clone() }, action, &[]).await
    }

    /// Deletes an account with its memberships, and frees its login.
    pub async fn delete_account(&self, login: &str, client: &AuditedClient) -> Result<Written> {
        let mut change = Change::begin(&self.store, client).await?;
        let person = local_account(&mut change.tx, login, "deleted").await?;
        let sources = change.tx.membership_sources(person.account.id).await?;
        for sources in sources.chunk_by(|a, b| a.organization_id == b.organization_id) {
            leave_organization(&mut change, &person, sources).await?;
        }
        change.tx.delete_account(person.account.id).await?;
        change.log(Action::UserDelete, &[About::user(&person)]).await?;
        change.commit().await?;
        Ok(Effect::deleted(&person.account).returning(()))
    }

    fn check_login(&self, login: &str, findings: &Findings) -> Result<()> {
        login::check_reservation(login, &self.policy, "Choose another login.", findings);
        let to_error = |refusal: Refusal| invalid("login", refusal.to_string());
        login::check(login).map_err(to_error)?;
        Ok(findings.ensure_none_denied().map_err(to_error)?)
    }
}

/// Finds an account that may be changed directly. `verb` completes "cannot be …" if it may not.
async fn local_account(session: &mut Session, login: &str, verb: &str) -> Result<LinkedAccount> {
    let found = find::account(session, login).await?;
    let login = found.account.login();
    let cause = match (found.account.kind, &found.scim_id) {
        (AccountKind::User, None) => return Ok(found),
        (AccountKind::Organization, _) => {
            return Err(Error::Missing(format!("{login} is an organization, not a user")));
        }
        (AccountKind::Admin, _) => {
            format!("{login} is your own account, and cannot be {verb}.")
        }
        (AccountKind::User | AccountKind::Deleted, _) => format!(
            "{login} was provisioned by SCIM, and cannot be {verb} here. Make the change at the identity provider."
        ),
    };
    Err(Reason::Forbidden.because(cause).into())
}

/// Stores and logs a change to an account, unless it changes nothing.
async fn save(
    mut change: Change,
    old: &Account,
    mut new: Account,
    action: Action,
    fields: &[About<'_>],
) -> Result<Written<Account>> {
    if new == *old {
        return Ok(Effect::unchanged(old).returning(new));
    }
    new.meta.last_modified = change.now.clone();
    change.tx.update_account(&new).await?;
    change.log(action, &[&[about(&new)], fields].concat()).await?;
    change.commit().await?;
    Ok(Effect::updated(old, &new).returning(new))
}

fn about(account: &Account) -> About<'_> {
    About::User(EventUser { login: account.login(), account_id: account.id, scim_id: None })
}

fn invalid(field: &'static str, message: String) -> ValidationError {
    ValidationError::invalid("User", field, message)
}

fn taken(field: &'static str, value: &str) -> Error {
    let error = invalid(field, format!("The {field} {} is taken.", quote(value)));
    ValidationError { code: "already_exists", ..error }.into()
}
