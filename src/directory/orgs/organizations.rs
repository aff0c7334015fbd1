//! Creating and finding organizations.

use super::org_members::{add_to_organization, check_new_member};
use crate::base::paging::{Page, Window};
use crate::base::text::quote;
use crate::directory::Directory;
use crate::directory::audit::event::{About, AuditedClient};
use crate::directory::change::Change;
use crate::directory::effect::{Conflict, Effect, Written};
use crate::directory::error::{Error, Result, ValidationError};
use crate::directory::find::{self, OrgRef};
use crate::directory::users::local_accounts::LocalAccount;
use crate::directory::users::login;
use crate::model::{Account, AccountKind, Action, LinkedAccount, MemberRole};
use crate::rules::Findings;

pub struct NewOrganization {
    pub login: String,
    /// The login of the organization's first owner.
    pub admin: String,
    pub name: Option<String>,
}

impl Directory {
    pub async fn organization(&self, name: &OrgRef) -> Result<Account> {
        find::organization(&mut self.store.read().await?, name).await
    }

    /// Reads a page of the organizations that an account is in.
    pub async fn organizations_of(&self, account_id: i64, window: Window) -> Result<Page<Account>> {
        let mut session = self.store.read_consistent().await?;
        let mut sources = session.membership_sources(account_id).await?;
        sources.dedup_by_key(|source| source.organization_id);
        let mut items = Vec::new();
        for source in window.of(&sources) {
            items
                .push(find::organization(&mut session, &OrgRef::Id(source.organization_id)).await?);
        }
        Ok(Page { total: sources.len() as i64, items })
    }

    pub async fn create_organization(
        &self,
        new: NewOrganization,
        client: &AuditedClient,
        findings: &Findings,
    ) -> Result<Written<Account>> {
        let invalid =
            |field, message: String| ValidationError::invalid("Organization", field, message);
        let advice = "Give the organization another login.";
        login::check_reservation(&new.login, &self.policy, advice, findings);
        login::check(&new.login)
            .and(findings.ensure_none_denied())
            .map_err(|refusal| invalid("login", refusal.to_string()))?;

        let mut change = Change::begin(&self.store, client).await?;
        if let Some(LinkedAccount { account, .. }) = change.tx.login_holder(&new.login).await? {
            let error = invalid("login", format!("The login {} is taken.", quote(&new.login)));
            let error = ValidationError { code: "already_exists", ..error };
            let conflict = Conflict::new(&account, account.kind == AccountKind::Organization);
            return Err(Error::in_conflict(error, Some(conflict)));
        }
        let is_active_user = |LinkedAccount { account, .. }: &LinkedAccount| {
            account.kind != AccountKind::Organization && account.suspended.is_none()
        };
        let Some(admin) =
            find::optional_account(&mut change.tx, &new.admin).await?.filter(is_active_user)
        else {
            let message = format!(
                "The admin field is {}, which is not the login of an active user.",
                quote(&new.admin)
            );
            return Err(invalid("admin", message).into());
        };
        check_new_member(&admin, "admin", findings);
        findings.ensure_none_denied()?;
        let account = LocalAccount { login: new.login, email: None, name: new.name }
            .into_account(change.tx.next_account_id().await?, &change.now)
            .map_err(|refusal| invalid("profile_name", refusal.to_string()))?;
        let organization = Account { kind: AccountKind::Organization, ..account };

        change.tx.insert_accounts(&[&organization]).await?;
        change.log(Action::OrgCreate, &[About::organization(&organization)]).await?;
        add_to_organization(&mut change, &organization, &admin, MemberRole::Admin).await?;
        change.commit().await?;
        Ok(Effect::created(&organization).returning(organization))
    }
}
