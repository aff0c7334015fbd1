//! Provisioning, changing, suspending and deleting users.

use serde_json::Value;

use super::audit::{About, Change, ScimCall};
use super::error::{Result, conflict, not_found};
use super::instance::{Directory, new_id};
use super::{account, login};
use crate::base::paging::{Page, Window};
use crate::base::text::{fold, quote};
use crate::rules::{Findings, Rule};
use crate::scim::ResourceType;
use crate::scim::render::{Meta, Resource};
use crate::scim::user::{Role, User, UserBody};
use crate::store::{
    Account, AccountKind, Claims, GroupRecord, TeamQuery, UserKey, UserRecord, View,
};

pub enum UserChange {
    Replace(Box<UserBody>),
    Patch(Value),
}

impl Directory {
    pub async fn create_user(
        &self,
        user: User,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Resource> {
        let handle = login::from_user_name(&user.user_name)?;
        let mut change = self.change().await?;
        let claims = change.session.claims(&user, &handle, &emails(&user), None).await?;
        let adopted = claims.login_holder.as_ref().filter(|holder| is_local(holder, &claims));
        judge_claims(&claims, &user, &handle, adopted, findings)?;

        let fresh = account::new(claims.next_account_id, &handle, &change.now);
        let account =
            account::following(adopted.unwrap_or(&fresh), &user, &handle, self.idp, &change.now);
        let record = UserRecord {
            seq: claims.next_seq,
            id: new_id(),
            user,
            meta: Meta::new(&change.now),
            account,
        };
        let about = [About::from(&record)];
        change.log("external_identity.provision", &about).await?;
        if adopted.is_some() {
            change.session.update_account(&record.account);
        } else {
            change.session.insert_accounts(&[&record.account]).await?;
            change.log("user.create", &about).await?;
        }
        let attributes = change.session.insert_user(&record).await?;
        log_roles(&mut change, None, &record).await?;
        if !record.user.active {
            change.log("user.suspend", &about).await?;
        }
        change.succeed(call, 201, About::from(&record)).await?;
        Ok(Resource { id: record.id, attributes, references: Some(Vec::new()), meta: record.meta })
    }

    pub async fn update_user(
        &self,
        id: &str,
        request: UserChange,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Resource> {
        let missing = || not_found(ResourceType::User, id);
        let mut change = self.change().await?;
        let old = change.session.user(UserKey::Id(id)).await?.ok_or_else(missing)?;
        // Rules judge the request, and a PATCH does not speak for the emails that it leaves alone.
        let (user, unjudged) = match request {
            UserChange::Replace(body) => (body.replacing(&old.user), Vec::new()),
            UserChange::Patch(body) => (old.user.patched(&body, findings)?, emails(&old.user)),
        };
        findings.verdict()?;
        let handle = login::from_user_name(&user.user_name)?;
        let mut judged = emails(&user);
        judged.retain(|email| !unjudged.contains(email));
        let claims = change.session.claims(&user, &handle, &judged, Some(&old)).await?;
        judge_claims(&claims, &user, &handle, None, findings)?;

        let mut new = UserRecord { user, ..old.clone() };
        if new.user != old.user {
            new.account =
                account::following(&old.account, &new.user, &handle, self.idp, &change.now);
            new.meta.last_modified = change.now.clone();
            change.session.update_account(&new.account);
            change.session.update_user(&new).await?;
            log_update(&mut change, &old, &new).await?;
        }
        let resource = change.session.resource(View::User, id).await?.ok_or_else(missing)?;
        change.succeed(call, 200, About::from(&new)).await?;
        Ok(resource)
    }

    pub async fn delete_user(&self, id: &str, call: ScimCall<'_>) -> Result<()> {
        let mut change = self.change().await?;
        let record = change.session.user(UserKey::Id(id)).await?;
        let record = record.ok_or_else(|| not_found(ResourceType::User, id))?;
        for action in ["external_identity.deprovision", "user.remove_email"] {
            change.log(action, &[About::from(&record)]).await?;
        }
        if record.user.active {
            log_teams(&mut change, "team.remove_member", &record).await?;
        }
        change.session.touch_groups_of(record.seq, &change.now);
        change.session.delete_user(record.seq);
        change.session.update_account(&account::erased(&record.account, &change.now));
        change.succeed(call, 204, About::from(&record)).await
    }

    /// A page of users, each with its groups, hidden memberships included.
    pub async fn search_users(
        &self,
        text: &str,
        window: Window,
    ) -> Result<Page<(UserRecord, Vec<GroupRecord>)>> {
        let mut session = self.store.read().await?;
        let page = session.search_users(text, window).await?;
        let mut items = Vec::with_capacity(page.items.len());
        for record in page.items {
            let groups = session.groups_of(record.seq).await?;
            items.push((record, groups));
        }
        Ok(Page { total: page.total, items })
    }

    pub async fn user_with_groups(&self, id: &str) -> Result<(UserRecord, Vec<GroupRecord>)> {
        let mut session = self.store.read().await?;
        let record = session
            .user(UserKey::Id(id))
            .await?
            .ok_or_else(|| not_found(ResourceType::User, id))?;
        let groups = session.groups_of(record.seq).await?;
        Ok((record, groups))
    }
}

fn emails(user: &User) -> Vec<&str> {
    user.emails.iter().map(|email| email.value.as_str()).collect()
}

fn is_local(holder: &Account, claims: &Claims) -> bool {
    holder.kind == AccountKind::User && claims.login_user.is_none()
}

fn judge_claims(
    claims: &Claims,
    user: &User,
    handle: &str,
    adopted: Option<&Account>,
    findings: &Findings,
) -> Result<()> {
    if claims.user_name_taken {
        return Err(conflict(format!(
            "A user with the userName {} already exists.",
            quote(&user.user_name)
        )));
    }
    if claims.external_id_taken {
        let external_id = quote(user.external_id.as_deref().unwrap_or_default());
        return Err(conflict(format!("A user with the externalId {external_id} already exists.")));
    }
    if let Some(holder) = claims.login_holder.as_ref().filter(|_| adopted.is_none()) {
        let by = match (holder.kind, &claims.login_user) {
            (_, Some(id)) if holder.suspended.is_some() => format!("the suspended user {id}"),
            (_, Some(id)) => format!("the user {id}"),
            (AccountKind::Admin, _) => "the account that owns the tokens".into(),
            (AccountKind::Organization, _) => "an organization".into(),
            (AccountKind::Deleted, _) => "the account of a deleted user".into(),
            (AccountKind::User, _) => "a local account".into(),
        };
        let (user_name, login) = (quote(&user.user_name), quote(handle));
        return Err(conflict(format!(
            "userName {user_name} gives the login {login}, which is taken by {by}."
        )));
    }
    if let Some(key) = &claims.shared_email
        && let Some((index, email)) =
            user.emails.iter().enumerate().find(|(_, email)| fold(&email.value) == *key)
    {
        let problem = format_args!("is {}, which another user has", quote(&email.value));
        findings.note(Rule::SharedEmail, format_args!("emails[{index}].value"), problem);
    }
    Ok(findings.verdict()?)
}

async fn log_update(change: &mut Change, old: &UserRecord, new: &UserRecord) -> Result<()> {
    // Events name the person by the real login, not by the hash that hides it.
    let named = if old.user.active && !new.user.active { old } else { new };
    let about = [About::from(named)];
    if (User { active: old.user.active, ..new.user.clone() }) != old.user {
        change.log("external_identity.update", &about).await?;
    }
    log_roles(change, Some(&old.user), new).await?;
    if old.user.active == new.user.active {
        return Ok(());
    }
    let (account_action, identity_action, team_action) = match new.user.active {
        true => ("user.unsuspend", "external_identity.provision", "team.add_member"),
        false => ("user.suspend", "external_identity.deprovision", "team.remove_member"),
    };
    change.log(account_action, &about).await?;
    change.log("user.remove_email", &about).await?;
    change
        .log("user.rename", &[About::from(new), About::Field("old_login", old.account.login())])
        .await?;
    change.log(identity_action, &about).await?;
    log_teams(change, team_action, named).await
}

async fn log_roles(change: &mut Change, old: Option<&User>, new: &UserRecord) -> Result<()> {
    for (role, gained, lost) in [
        (Role::EnterpriseOwner, "business.add_admin", "business.remove_admin"),
        (Role::BillingManager, "business.add_billing_manager", "business.remove_billing_manager"),
    ] {
        let has = new.user.has_role(role);
        if has != old.is_some_and(|old| old.has_role(role)) {
            change.log(if has { gained } else { lost }, &[About::from(new)]).await?;
        }
    }
    Ok(())
}

async fn log_teams(change: &mut Change, action: &'static str, record: &UserRecord) -> Result<()> {
    for team in change.session.teams(TeamQuery::OfUser(record.seq)).await? {
        change.log(action, &[About::from(record), About::Team(&team)]).await?;
    }
    Ok(())
}
