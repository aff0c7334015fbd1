//! Looking up accounts, and creating the local ones that a SCIM user can adopt.

use serde::Deserialize;

use super::{account_state, login};
use crate::base::text::{is_email_address, quote};
use crate::base::{JsonPath, Timestamp};
use crate::directory::AuditedClient;
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::directory::{Directory, find};
use crate::model::{Account, LinkedAccount, Platform};
use crate::rules::{Reason, Refusal};
use crate::scim::read::storable;
use crate::store::AccountQuery;

/// The fields of a new account that has no SCIM user.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a login")]
pub struct LocalAccount {
    pub login: String,
    pub email: Option<String>,
    pub name: Option<String>,
}

impl LocalAccount {
    /// Checks that the fields are valid, as a seed would.
    pub fn check(self) -> std::result::Result<(), Refusal> {
        self.into_account(0, &Timestamp::now()).map(drop)
    }

    pub(in crate::directory) fn into_account(
        self,
        id: i64,
        now: &Timestamp,
    ) -> std::result::Result<Account, Refusal> {
        self.into_account_with_suffix(id, "", now)
    }

    /// Works like [`Self::into_account`], for a login that has to end with `suffix`.
    pub(in crate::directory) fn into_account_with_suffix(
        self,
        id: i64,
        suffix: &str,
        now: &Timestamp,
    ) -> std::result::Result<Account, Refusal> {
        login::check_with_suffix(&self.login, suffix)?;
        storable(self.name.as_deref().unwrap_or_default(), JsonPath::Body.key("name"))?;
        if let Some(email) = self.email.as_deref().filter(|email| !is_email_address(email)) {
            return Err(Reason::InvalidValue
                .because(format!("The email {} is not an address.", quote(email))));
        }
        Ok(Account {
            email: self.email,
            name: self.name,
            ..account_state::new(id, &self.login, now)
        })
    }
}

/// Refuses a local account on a platform that has none.
pub fn check_may_exist(platform: &Platform) -> std::result::Result<(), Refusal> {
    if platform.has_local_accounts {
        return Ok(());
    }
    Err(Reason::InvalidValue.because("The cloud has no local accounts. Provision a user instead."))
}

impl Directory {
    /// Finds the account that shows `login` now.
    pub async fn account(&self, login: &str) -> Result<Account> {
        Ok(find::account(&mut self.store.read().await?, login).await?.account)
    }

    pub async fn account_by_id(&self, id: i64) -> Result<Option<Account>> {
        Ok(self.store.read().await?.account_by_id(id).await?.map(|found| found.account))
    }

    /// Lists up to `limit` accounts whose ids are higher than `id`.
    pub async fn accounts_after(
        &self,
        id: i64,
        limit: i64,
        query: AccountQuery,
    ) -> Result<Vec<LinkedAccount>> {
        Ok(self.store.read().await?.accounts_after(id, limit, query).await?)
    }

    pub async fn create_account(&self, local: LocalAccount) -> Result<Account> {
        check_may_exist(&self.policy.platform)?;
        let mut change = Change::begin(&self.store, &AuditedClient::default()).await?;
        let account = local.into_account(change.tx.next_account_id().await?, &change.now)?;
        if change.tx.login_holder(account.login()).await?.is_some() {
            let message = format!("The login {} is taken.", quote(account.login()));
            return Err(Reason::Uniqueness.because(message).into());
        }
        change.tx.insert_accounts(&[&account]).await?;
        change.commit().await?;
        Ok(account)
    }
}
