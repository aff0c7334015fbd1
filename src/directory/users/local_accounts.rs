//! Looking up accounts, and making the local ones that SCIM can adopt.

use serde::Deserialize;

use super::{account_state, login};

use crate::base::text::{is_email_address, quote};
use crate::base::{JsonPath, Timestamp};
use crate::directory::error::{Result, conflict};
use crate::directory::find::going_by;
use crate::directory::instance::Directory;
use crate::model::{Account, Linked};
use crate::rules::{Reason, Refusal};
use crate::scim::read::storable;
use crate::store::AccountQuery;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a login")]
pub struct LocalAccount {
    pub login: String,
    pub email: Option<String>,
    pub name: Option<String>,
}

impl LocalAccount {
    /// Whether a seed can hold it.
    pub fn check(self) -> std::result::Result<(), Refusal> {
        self.into_account(0, &Timestamp::now()).map(drop)
    }

    pub(in crate::directory) fn into_account(
        self,
        id: i64,
        now: &Timestamp,
    ) -> std::result::Result<Account, Refusal> {
        login::check(&self.login)?;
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

impl Directory {
    pub async fn account(&self, login: &str) -> Result<Option<Account>> {
        Ok(going_by(&mut self.store.read().await?, login).await?.map(|(account, _)| account))
    }

    pub async fn account_by_id(&self, id: i64) -> Result<Option<Account>> {
        Ok(self.store.read().await?.account_by_id(id).await?.map(|(account, _)| account))
    }

    pub async fn accounts_after(
        &self,
        id: i64,
        limit: i64,
        query: AccountQuery,
    ) -> Result<Vec<Linked>> {
        Ok(self.store.read().await?.accounts_after(id, limit, query).await?)
    }

    pub async fn create_account(&self, local: LocalAccount) -> Result<Account> {
        let mut session = self.store.write().await?;
        let account = local.into_account(session.next_account_id().await?, &Timestamp::now())?;
        if session.login_holder(account.login()).await?.is_some() {
            return Err(conflict(format!("The login {} is taken.", quote(account.login()))));
        }
        session.insert_accounts(&[&account]).await?;
        session.commit().await?;
        Ok(account)
    }
}
