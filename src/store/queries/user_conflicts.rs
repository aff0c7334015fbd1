//! Who else has the values that must be unique to a user.

use super::accounts::email_key;
use crate::base::text::fold;
use crate::model::{LinkedAccount, UserRecord};
use crate::scim::user::User;
use crate::store::db::session::Session;
use crate::store::db::sql::{Row, sql};
use crate::store::error::Result;

/// Which of the values that a user asks for belong to somebody else.
pub struct UserConflicts {
    /// The id of the account whose user has the `userName`.
    pub user_name_holder: Option<i64>,
    /// The id of the account whose user has the `externalId`.
    pub external_id_holder: Option<i64>,
    /// One of the user's emails that another user has too, in folded form.
    pub shared_email: Option<String>,
    /// An email that a local account with another login has, in ASCII's lower case.
    pub local_email: Option<String>,
    /// The account that has the login.
    pub login_holder: Option<LinkedAccount>,
}

impl Session {
    /// Checks a user's `userName` and `externalId`, the login and the emails against everybody else.
    /// For an update, `own` is the stored user, who does not conflict with itself.
    pub async fn user_conflicts(
        &mut self,
        user: &User,
        login: &str,
        emails: &[&str],
        own: Option<&UserRecord>,
    ) -> Result<UserConflicts> {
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
        let statement = sql!(
            "SELECT (SELECT id FROM accounts WHERE handle_key = ? UNION ALL SELECT id FROM accounts WHERE alias = ? LIMIT 1), \
             (SELECT account_id FROM users WHERE user_name_key = ? AND seq <> ?), \
             (SELECT account_id FROM users WHERE external_id = ? AND seq <> ?), ",
            fold(login),
            fold(login),
            fold(&user.user_name),
            own_seq,
            user.external_id.as_deref(),
            own_seq,
        );
        let statement = statement.append(shared_email).push(", ").append(local_email);
        let (holder_id, mut conflicts) = self.one(statement, read).await?;
        if let Some(id) = holder_id.filter(|id| own.is_none_or(|own| own.account.id != *id)) {
            conflicts.login_holder = self.account_by_id(id).await?;
        }
        Ok(conflicts)
    }
}

/// Reads the id of the account that has the login, and the other conflicts.
fn read(row: &mut Row) -> Result<(Option<i64>, UserConflicts)> {
    let holder_id = row.take()?;
    let conflicts = UserConflicts {
        user_name_holder: row.take()?,
        external_id_holder: row.take()?,
        shared_email: row.take()?,
        local_email: row.take()?,
        login_holder: None,
    };
    Ok((holder_id, conflicts))
}
