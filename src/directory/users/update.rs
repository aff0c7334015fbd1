//! Changing, suspending and deleting a user.

use std::collections::HashSet;

use serde_json::Value;

use super::events::{log_team_changes_of, log_update};
use super::{account_state, validate};
use crate::base::blocking;
use crate::base::text::quote;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::audit::membership_events::Direction;
use crate::directory::change::Change;
use crate::directory::effect::{Effect, Written};
use crate::directory::error::{Error, Result, not_found};
use crate::directory::{Directory, find};
use crate::model::{Action, UserRecord};
use crate::rules::{Findings, Rule};
use crate::scim::ResourceType;
use crate::scim::render::Resource;
use crate::scim::user::{User, UserBody};
use crate::store::{Session, UniqueValue, View};

impl Directory {
    /// Replaces a user's attributes, as a PUT does.
    pub async fn replace_user(
        &self,
        id: &str,
        body: UserBody,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Written<Resource>> {
        let mut change = Change::begin(&self.store, call.client).await?;
        let old = find::user(&mut change.tx, id).await?;
        check_echoed_groups(&mut change.tx, &old, &body.echoed_groups, findings).await?;
        let user = body.replacing(&old.user);
        self.save_user(change, &old, user, &[], call, findings).await
    }

    /// Applies a PATCH to a user.
    pub async fn patch_user(
        &self,
        id: &str,
        patch: &Value,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Written<Resource>> {
        // The filters of a long PATCH can take seconds, so it is applied before the lock. It is
        // applied again under the lock only if the user has changed in between.
        let base = find::user(&mut self.store.read().await?, id).await?.user;
        let first_findings = findings.empty_copy();
        let mut user = match blocking::run(|| base.patched(id, patch, &first_findings)) {
            Ok(user) => user,
            Err(refusal) => {
                findings.append(first_findings);
                return Err(refusal.into());
            }
        };

        let mut change = Change::begin(&self.store, call.client).await?;
        let old = find::user(&mut change.tx, id).await?;
        if old.user == base {
            findings.append(first_findings);
        } else {
            user = blocking::run(|| old.user.patched(id, patch, findings))?;
        }
        // Rules check the request, and a PATCH says nothing about the emails that it leaves alone.
        self.save_user(change, &old, user, &validate::emails(&old.user), call, findings).await
    }

    /// Validates a user's new attributes, stores them, and commits.
    async fn save_user(
        &self,
        mut change: Change,
        old: &UserRecord,
        user: User,
        unchecked_emails: &[&str],
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Written<Resource>> {
        validate::check_identity_is_kept(&old.user, &user, findings);
        findings.ensure_none_denied()?;
        let mut login = validate::login_after_update(old, &user, &self.policy, findings)?;
        let mut emails = validate::emails(&user);
        emails.retain(|email| !unchecked_emails.contains(email));
        let (mut conflicts, _) =
            change.tx.user_conflicts(&user, &login, &emails, Some(old)).await?;
        // A taken login must not prevent a suspension, so the user keeps the login that they have.
        if !user.active && conflicts.taken.take_if(|it| it.value == UniqueValue::Login).is_some() {
            login = old.account.reserved_login.clone().unwrap_or_default();
        }
        validate::check_conflicts(&conflicts, &user, &login, &self.policy, findings).map_err(
            |refusal| Error::in_conflict(refusal, validate::conflict(&conflicts, &user, false)),
        )?;

        let mut new = UserRecord { user, ..old.clone() };
        let effect = if new.user == old.user {
            Effect::unchanged(old)
        } else {
            new.account =
                account_state::synced(&old.account, &new.user, &login, &self.policy, &change.now);
            new.meta.last_modified = change.now.clone();
            change.tx.update_account(&new.account).await?;
            change.tx.update_user(&new).await?;
            log_update(&mut change, old, &new).await?;
            Effect::updated(old, &new)
        };
        change.log_success(call, 200, About::user(&new)).await?;
        let resource = change.tx.resource(View::User, &new.id).await?;
        change.commit().await?;
        Ok(effect.returning(resource.ok_or_else(|| not_found(ResourceType::User, &new.id))?))
    }

    /// Deletes a user. Their account stays, suspended, with nothing in it that names them.
    pub async fn delete_user(&self, id: &str, call: ScimCall<'_>) -> Result<Written> {
        let mut change = Change::begin(&self.store, call.client).await?;
        let record = find::user(&mut change.tx, id).await?;
        let about = About::user(&record);
        change.log(Action::ExternalIdentityDeprovision, &[about]).await?;
        change.log(Action::UserRemoveEmail, &[about]).await?;
        if record.user.active {
            log_team_changes_of(&mut change, Direction::Leave, &record).await?;
        }
        change.tx.touch_groups_of(record.seq, &change.now).await?;
        change.tx.delete_user(record.seq).await?;
        let erased = account_state::erased(&record.account, &self.policy.platform, &change.now);
        change.tx.update_account(&erased).await?;
        change.log_success(call, 204, about).await?;
        change.commit().await?;
        Ok(Effect::deleted(&record).returning(()))
    }
}

/// Reports a PUT whose `groups` names a group that the user is not in. A client may send back the
/// groups that it has read, but it cannot change them this way.
async fn check_echoed_groups(
    session: &mut Session,
    user: &UserRecord,
    ids: &[String],
    findings: &Findings,
) -> Result<()> {
    if ids.is_empty() {
        return Ok(());
    }
    let groups = session.groups_of(user.seq).await?;
    let own: HashSet<&String> = groups.iter().map(|group| &group.id).collect();
    if let Some(id) = ids.iter().find(|id| !own.contains(id)) {
        let problem = format_args!(
            "has {}, but setting this attribute does not add the user to that group",
            quote(id)
        );
        findings.record(Rule::ReadOnlyAttribute, "groups", problem);
    }
    Ok(())
}
