//! The `accounts` table. Its columns `handle` and `alias` hold the reserved login and the
//! obfuscated login.

use crate::base::Timestamp;
use crate::base::text::fold;
use crate::model::{Account, AccountKind, LinkedAccount};
use crate::store::db::session::Session;
use crate::store::db::sql::{Arg, Dialect, Row, Sql, args, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

#[derive(Clone, Copy)]
pub enum AccountQuery {
    All,
    People,
    Organizations,
    /// Local accounts, organizations and the accounts of deleted users.
    WithoutScimUser,
}

pub struct AccountCounts {
    pub total: i64,
    pub site_admins: i64,
    pub suspended: i64,
}

pub(super) const COLUMNS: &str = "a.id, a.kind, a.handle, a.alias, a.email, a.name, a.site_admin, \
    a.suspended, a.created, a.modified";
/// The id of the next account. It is higher than that of any account that has been deleted, too.
pub(super) const NEXT_ID: &str = "(SELECT max(id) + 1 FROM (SELECT max(id) AS id FROM accounts \
    UNION ALL SELECT last_deleted_account_id FROM instance) AS highest)";
const MUTABLE_COLUMNS: &str =
    "kind, handle, handle_key, alias, email, name, site_admin, suspended, created, modified";

impl Session {
    /// Finds the account that shows `login` or has reserved it.
    pub async fn login_holder(&mut self, login: &str) -> Result<Option<LinkedAccount>> {
        let condition = sql!(" WHERE a.handle_key = ? OR a.alias = ?", fold(login), fold(login));
        self.optional(select_linked().append(condition), read_linked).await
    }

    /// Finds the oldest account that has this email.
    pub async fn account_with_email(&mut self, email: &str) -> Result<Option<LinkedAccount>> {
        let select = select_linked().push(" WHERE ").push(email_key(self.dialect));
        let select = select.append(sql!(" = ? ORDER BY a.id LIMIT 1", email.to_ascii_lowercase()));
        self.optional(select, read_linked).await
    }

    pub async fn account_by_id(&mut self, id: i64) -> Result<Option<LinkedAccount>> {
        self.optional(select_linked().append(sql!(" WHERE a.id = ?", id)), read_linked).await
    }

    /// Lists these accounts in the order of their ids.
    pub async fn accounts_by_ids(&mut self, ids: &[i64]) -> Result<Vec<Account>> {
        let statement = sql!("SELECT ").push(COLUMNS).push(" FROM accounts a WHERE a.id");
        self.all(statement.among(ids, self.dialect).push(" ORDER BY a.id"), read).await
    }

    /// Works like [`Self::accounts_by_ids`], and adds the id of each account's SCIM user.
    pub async fn linked_accounts(&mut self, ids: &[i64]) -> Result<Vec<LinkedAccount>> {
        let statement = select_linked().push(" WHERE a.id").among(ids, self.dialect);
        self.all(statement.push(" ORDER BY a.id"), read_linked).await
    }

    /// Lists up to `limit` accounts whose ids are higher than `id`.
    pub async fn accounts_after(
        &mut self,
        id: i64,
        limit: i64,
        query: AccountQuery,
    ) -> Result<Vec<LinkedAccount>> {
        let statement = select_linked().append(sql!(" WHERE a.id > ?", id)).push(match query {
            AccountQuery::All => "",
            AccountQuery::People => " AND a.kind <> 'organization'",
            AccountQuery::Organizations => " AND a.kind = 'organization'",
            AccountQuery::WithoutScimUser => " AND a.kind <> 'admin' AND u.id IS NULL",
        });
        self.all(statement.push(" ORDER BY a.id").limit(limit), read_linked).await
    }

    /// Returns true if an account or a SCIM user has this email.
    pub async fn is_email_taken(&mut self, email: &str) -> Result<bool> {
        let statement = sql!("SELECT (SELECT count(*) FROM accounts WHERE ")
            .push(email_key(self.dialect))
            .append(sql!(
                " = ?) + (SELECT count(*) FROM user_elements WHERE list = 'emails' AND value_key = ?)",
                email.to_ascii_lowercase(),
                fold(email)
            ));
        self.one(statement, Row::flag).await
    }

    pub async fn account_counts(&mut self) -> Result<AccountCounts> {
        let statement = "SELECT count(*), count(nullif(site_admin, 0)), count(suspended) \
            FROM accounts WHERE kind <> 'organization'";
        self.one(sql!(statement), |row| {
            Ok(AccountCounts {
                total: row.take()?,
                site_admins: row.take()?,
                suspended: row.take()?,
            })
        })
        .await
    }
}

impl Transaction {
    pub async fn next_account_id(&mut self) -> Result<i64> {
        self.number(sql!("SELECT ").push(NEXT_ID)).await
    }

    pub async fn insert_accounts(&mut self, accounts: &[&Account]) -> Result<()> {
        let row = |account: &&Account| {
            args![account.id].into_iter().chain(mutable_values(account)).collect()
        };
        let rows: Vec<Vec<Arg>> = accounts.iter().map(row).collect();
        self.insert("accounts", sql!("id, ").push(MUTABLE_COLUMNS), rows).await
    }

    pub async fn update_account(&mut self, account: &Account) -> Result<()> {
        let update = sql!("UPDATE accounts SET (").push(MUTABLE_COLUMNS).push(") = ");
        let update = update.list(mutable_values(account));
        self.execute(update.append(sql!(" WHERE id = ?", account.id))).await
    }

    /// Deletes an account that has no SCIM user and no memberships.
    pub async fn delete_account(&mut self, id: i64) -> Result<()> {
        self.execute(sql!("DELETE FROM accounts WHERE id = ?", id)).await?;
        let remember =
            "UPDATE instance SET last_deleted_account_id = ? WHERE last_deleted_account_id < ?";
        self.execute(sql!(remember, id, id)).await
    }
}

/// Returns the expression that `accounts_by_email` indexes. Both databases lower only ASCII letters.
pub(super) fn email_key(dialect: Dialect) -> &'static str {
    dialect.pick("lower(email)", "lower(email COLLATE \"C\")")
}

fn mutable_values(account: &Account) -> [Arg; 10] {
    let kind = match account.kind {
        AccountKind::Admin => "admin",
        AccountKind::User => "user",
        AccountKind::Deleted => "deleted",
        AccountKind::Organization => "organization",
    };
    args![
        kind,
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

fn select_linked() -> Sql {
    sql!("SELECT ")
        .push(COLUMNS)
        .push(", u.id FROM accounts a LEFT JOIN users u ON u.account_id = a.id")
}

/// Reads [`COLUMNS`] and then the id of the SCIM user.
pub(super) fn read_linked(row: &mut Row) -> Result<LinkedAccount> {
    Ok(LinkedAccount { account: read(row)?, scim_id: row.take()? })
}

/// Reads [`COLUMNS`].
pub(super) fn read(row: &mut Row) -> Result<Account> {
    Ok(Account {
        id: row.take()?,
        kind: match row.text()? {
            "admin" => AccountKind::Admin,
            "deleted" => AccountKind::Deleted,
            "organization" => AccountKind::Organization,
            _ => AccountKind::User,
        },
        reserved_login: row.take()?,
        obfuscated_login: row.take()?,
        email: row.take()?,
        name: row.take()?,
        site_admin: row.flag()?,
        suspended: row.take::<Option<String>>()?.map(Timestamp::from_stored),
        meta: row.meta()?,
    })
}
