//! Who else has the values that must be unique to a user.

use super::accounts::{self, email_key};
use crate::base::text::fold;
use crate::model::{LinkedAccount, UserRecord};
use crate::scim::user::User;
use crate::store::db::session::Session;
use crate::store::db::sql::{Row, Sql, sql};
use crate::store::error::Result;

/// Which of the values that a user asks for belong to somebody else.
pub struct UserConflicts {
    pub taken: Option<TakenValue>,
    /// One of the user's emails that another user has too, in folded form.
    pub shared_email: Option<String>,
    /// An email that a local account with another login has, in ASCII's lower case.
    pub local_email: Option<String>,
}

/// If several are taken, the first in this order is the one that counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UniqueValue {
    UserName,
    ExternalId,
    Login,
}

pub struct TakenValue {
    pub value: UniqueValue,
    pub holder: LinkedAccount,
    /// The attributes of the holder's SCIM user.
    pub user: Option<User>,
}

/// The numbers that the next user gets. They hold only under the write lock.
pub struct NextNumbers {
    pub seq: i64,
    pub account_id: i64,
}

impl Session {
    /// Checks a user's `userName` and `externalId`, the login and the emails against everybody else.
    /// For an update, `own` is the stored user, who does not conflict with itself.
    ///
    /// The next numbers come along, which saves a create one round trip.
    pub async fn user_conflicts(
        &mut self,
        user: &User,
        login: &str,
        emails: &[&str],
        own: Option<&UserRecord>,
    ) -> Result<(UserConflicts, NextNumbers)> {
        let own_seq = own.map_or(0, |own| own.seq);
        let shared_email = if emails.is_empty() {
            sql!("CAST(NULL AS TEXT)")
        } else {
            sql!("(SELECT value_key FROM user_elements WHERE list = 'emails' AND value_key IN ")
                .list(emails.iter().map(|email| fold(email)))
                .append(sql!(" AND user_seq <> ? ORDER BY value_key LIMIT 1)", own_seq))
        };
        let local_email = if emails.is_empty() {
            sql!("CAST(NULL AS TEXT)")
        } else {
            let key = email_key(self.dialect);
            (sql!("(SELECT ").push(key).push(" FROM accounts a WHERE ").push(key).push(" IN "))
                .list(emails.iter().map(|email| email.to_ascii_lowercase()))
                .append(sql!(" AND kind = 'user' AND handle_key <> ?", fold(login)))
                .push(" AND NOT EXISTS (SELECT 1 FROM users WHERE account_id = a.id)")
                .push(" ORDER BY 1 LIMIT 1)")
        };
        let holders = sql!(
            "SELECT (SELECT account_id FROM users WHERE user_name_key = ? AND seq <> ?) AS by_name, \
             (SELECT account_id FROM users WHERE external_id = ? AND seq <> ?) AS by_external_id, \
             nullif((SELECT id FROM accounts WHERE handle_key = ? UNION ALL \
             SELECT id FROM accounts WHERE alias = ? LIMIT 1), ?) AS by_login",
            fold(&user.user_name),
            own_seq,
            user.external_id.as_deref(),
            own_seq,
            fold(login),
            fold(login),
            own.map_or(0, |own| own.account.id),
        );
        let statement = sql!("SELECT (SELECT coalesce(max(seq), 0) + 1 FROM users), ")
            .append(Sql::join([sql!(accounts::NEXT_ID), shared_email, local_email], ", "))
            .push(", h.by_name, h.by_external_id, h.by_login, ")
            .push(accounts::COLUMNS)
            .push(", u.id, u.document FROM (")
            .append(holders)
            // The limit keeps Postgres from running each subquery once for each use of its column.
            .push(
                " LIMIT 1) AS h \
                 LEFT JOIN accounts a ON a.id = coalesce(h.by_name, h.by_external_id, h.by_login) \
                 LEFT JOIN users u ON u.account_id = a.id",
            );
        self.one(statement, read).await
    }
}

fn read(row: &mut Row) -> Result<(UserConflicts, NextNumbers)> {
    let numbers = NextNumbers { seq: row.take()?, account_id: row.take()? };
    let shared_email = row.take()?;
    let local_email = row.take()?;
    Ok((UserConflicts { taken: read_taken(row)?, shared_email, local_email }, numbers))
}

fn read_taken(row: &mut Row) -> Result<Option<TakenValue>> {
    let holders: [Option<i64>; 3] = [row.take()?, row.take()?, row.take()?];
    let value = match holders {
        [Some(_), ..] => UniqueValue::UserName,
        [_, Some(_), _] => UniqueValue::ExternalId,
        [.., Some(_)] => UniqueValue::Login,
        _ => return Ok(None),
    };
    let holder = accounts::read_linked(row)?;
    let user = row.take::<Option<&str>>()?.map(serde_json::from_str).transpose()?;
    Ok(Some(TakenValue { value, holder, user }))
}
