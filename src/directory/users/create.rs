//! Creating a user.

use super::events::log_role_changes;
use super::{account_state, validate};
use crate::directory::Directory;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::change::Change;
use crate::directory::effect::{Effect, Written};
use crate::directory::error::{Error, Result};
use crate::model::{Action, UserRecord, new_id};
use crate::rules::Findings;
use crate::scim::render::{Meta, Resource};
use crate::scim::user::User;
use crate::store;

impl Directory {
    /// Creates a user. They adopt the local account that has their login, or get a new account.
    pub async fn create_user(
        &self,
        user: User,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Written<Resource>> {
        let policy = &self.policy;
        let login = validate::login_for_new_user(&user, policy, findings)?;

        let mut change = Change::begin(&self.store, call.client).await?;
        let (mut conflicts, next) =
            change.tx.user_conflicts(&user, &login, &validate::emails(&user), None).await?;
        let adopted = validate::take_adopted(&mut conflicts);
        validate::check_conflicts(&conflicts, &user, &login, policy, findings).map_err(
            |refusal| Error::in_conflict(refusal, validate::conflict(&conflicts, &user, true)),
        )?;

        let is_adopted = adopted.is_some();
        let account =
            adopted.unwrap_or_else(|| account_state::new(next.account_id, &login, &change.now));
        let account = account_state::synced(&account, &user, &login, policy, &change.now);
        let record =
            UserRecord { seq: next.seq, id: new_id(), user, meta: Meta::new(&change.now), account };
        if is_adopted {
            change.tx.update_account(&record.account).await?;
        } else {
            change.tx.insert_accounts(&[&record.account]).await?;
        }
        change.tx.insert_users(std::slice::from_ref(&record)).await?;

        let about = About::user(&record);
        change.log(Action::ExternalIdentityProvision, &[about]).await?;
        if !is_adopted {
            change.log(Action::UserCreate, &[about]).await?;
        }
        log_role_changes(&mut change, None, &record).await?;
        if !record.user.active {
            change.log(Action::UserSuspend, &[about]).await?;
        }
        change.log_success(call, 201, about).await?;

        let attributes = serde_json::to_string(&record.user).map_err(store::Error::from)?;
        change.commit().await?;
        let effect = Effect::Created {
            subject: (&record).into(),
            namesake: None,
            members: Vec::new(),
            is_admin: record.account.site_admin,
        };
        let UserRecord { id, meta, .. } = record;
        Ok(effect.returning(Resource { id, attributes, references: Some(Vec::new()), meta }))
    }
}
