//! Storing new users who have been admitted.

use super::account_state;
use super::events::log_roles;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::directory::policy::Idp;
use crate::model::{Account, UserRecord, new_id};
use crate::scim::ResourceType;
use crate::scim::render::{Meta, Resource};
use crate::scim::user::User;
use crate::store::NextNumbers;

/// A POST of a user whose login is sound.
pub struct Newcomer {
    pub user: User,
    pub reserved_login: String,
    method: String,
    path: String,
}

impl Newcomer {
    pub fn new(user: User, reserved_login: String, call: ScimCall<'_>) -> Box<Self> {
        Box::new(Self { user, reserved_login, method: call.method.into(), path: call.path.into() })
    }

    fn call(&self) -> ScimCall<'_> {
        ScimCall { resource: ResourceType::User, method: &self.method, path: &self.path }
    }
}

/// Commits them all. Each comes with the account that they adopt, if any.
pub async fn provision(
    mut change: Change,
    idp: Idp,
    next: NextNumbers,
    admitted: &[(&Newcomer, Option<&Account>)],
) -> Result<Vec<Resource>> {
    let (mut records, mut new_accounts) = (Vec::new(), Vec::new());
    for (seq, (newcomer, adopted)) in (next.user_seq..).zip(admitted) {
        let Newcomer { user, reserved_login, .. } = newcomer;
        let fresh = account_state::new(
            next.account_id + new_accounts.len() as i64,
            reserved_login,
            &change.now,
        );
        let account = account_state::following(
            adopted.unwrap_or(&fresh),
            user,
            reserved_login,
            idp,
            &change.now,
        );
        let record = UserRecord {
            seq,
            id: new_id(),
            user: user.clone(),
            meta: Meta::new(&change.now),
            account,
        };
        let about = About::from(&record);
        change.log("external_identity.provision", &[about])?;
        if adopted.is_some() {
            change.session.update_account(&record.account);
        } else {
            new_accounts.push(record.account.clone());
            change.log("user.create", &[about])?;
        }
        log_roles(&mut change, None, &record)?;
        if !user.active {
            change.log("user.suspend", &[about])?;
        }
        change.log_success(newcomer.call(), 201, about)?;
        records.push(record);
    }
    change.session.insert_accounts(&new_accounts.iter().collect::<Vec<_>>()).await?;
    let documents = change.session.insert_users(&records).await?;
    change.commit().await?;
    let resource = |(UserRecord { id, meta, .. }, attributes)| Resource {
        id,
        attributes,
        references: Some(Vec::new()),
        meta,
    };
    Ok(records.into_iter().zip(documents).map(resource).collect())
}
