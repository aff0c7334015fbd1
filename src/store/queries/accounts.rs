//! Accounts. People and organizations share one set of logins and ids, as on GitHub.

use crate::base::Timestamp;
use crate::base::text::fold;
use crate::model::{Account, AccountKind, Linked};
use crate::store::db::session::Session;
use crate::store::db::sql::{Arg, Row, Sql, args, sql};
use crate::store::error::Result;

impl AccountKind {
    const ALL: [Self; 4] = [Self::Admin, Self::User, Self::Deleted, Self::Organization];

    fn name(self) -> &'static str {
        match self {
            Self::Admin => "admin",
            Self::User => "user",
            Self::Deleted => "deleted",
            Self::Organization => "organization",
        }
    }
}

#[derive(Clone, Copy)]
pub enum AccountQuery {
    All,
    People,
    Organizations,
    /// Local accounts, organizations and the accounts of deleted users.
    WithoutIdentity,
}

pub(in crate::store) const COLUMNS: &str = "a.id, a.kind, a.handle, a.alias, a.email, a.name, a.site_admin, \
    a.suspended, a.created, a.modified";
const CHANGING: &str =
    "kind, handle, handle_key, alias, email, name, site_admin, suspended, created, modified";

impl Session {
    /// The account that shows or has reserved `login`.
    pub async fn login_holder(&mut self, login: &str) -> Result<Option<Linked>> {
        let condition = sql!(" WHERE a.handle_key = ? OR a.alias = ?", fold(login), fold(login));
        self.optional(select_with_user_id().append(condition), read_with_user_id).await
    }

    pub async fn account_by_id(&mut self, id: i64) -> Result<Option<Linked>> {
        self.optional(select_with_user_id().append(sql!(" WHERE a.id = ?", id)), read_with_user_id)
            .await
    }

    pub async fn accounts_after(
        &mut self,
        id: i64,
        limit: i64,
        query: AccountQuery,
    ) -> Result<Vec<Linked>> {
        let statement =
            select_with_user_id().append(sql!(" WHERE a.id > ?", id)).push(match query {
                AccountQuery::All => "",
                AccountQuery::People => " AND a.kind <> 'organization'",
                AccountQuery::Organizations => " AND a.kind = 'organization'",
                AccountQuery::WithoutIdentity => " AND a.kind <> 'admin' AND u.id IS NULL",
            });
        self.all(statement.push(" ORDER BY a.id").limit(limit), read_with_user_id).await
    }

    pub async fn next_account_id(&mut self) -> Result<i64> {
        self.number(sql!("SELECT max(id) + 1 FROM accounts")).await
    }

    pub async fn insert_accounts(&mut self, accounts: &[&Account]) -> Result<()> {
        let row = |account: &&Account| {
            args![account.id].into_iter().chain(changing_columns(account)).collect()
        };
        let rows: Vec<Vec<Arg>> = accounts.iter().map(row).collect();
        self.insert("accounts", sql!("id, ").push(CHANGING), rows).await
    }

    pub fn update_account(&mut self, account: &Account) {
        let update = sql!("UPDATE accounts SET (")
            .push(CHANGING)
            .push(") = ")
            .list(changing_columns(account));
        self.queue(update.append(sql!(" WHERE id = ?", account.id)));
    }
}

fn changing_columns(account: &Account) -> [Arg; 10] {
    args![
        account.kind.name(),
        account.reserved_login.as_deref(),
        account.reserved_login.as_deref().map(fold),
        account.obfuscated_login.as_deref(),
        account.email.as_deref(),
        account.name.as_deref(),
        account.site_admin,
        account.suspended.as_ref(),
        &account.meta.created,
        &account.meta.last_modified,
    ]
}

fn select_with_user_id() -> Sql {
    sql!("SELECT ")
        .push(COLUMNS)
        .push(", u.id FROM accounts a LEFT JOIN users u ON u.account_id = a.id")
}

pub(in crate::store) fn read_with_user_id(row: &mut Row) -> Result<Linked> {
    Ok((read(row)?, row.take()?))
}

pub(in crate::store) fn read(row: &mut Row) -> Result<Account> {
    let (id, kind) = (row.take()?, row.take::<String>()?);
    Ok(Account {
        id,
        kind: AccountKind::ALL
            .into_iter()
            .find(|known| known.name() == kind)
            .unwrap_or(AccountKind::User),
        reserved_login: row.take()?,
        obfuscated_login: row.take()?,
        email: row.take()?,
        name: row.take()?,
        site_admin: row.flag()?,
        suspended: row.take::<Option<String>>()?.map(Timestamp::from_stored),
        meta: row.meta()?,
    })
}
