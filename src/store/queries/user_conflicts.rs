//! What makes a user unique, and who else has it.

use std::collections::HashSet;

use crate::base::text::fold;
use crate::model::{Account, UserRecord};
use crate::scim::user::User;
use crate::store::db::session::Session;
use crate::store::db::sql::{Row, Sql, sql};
use crate::store::error::{Error, Result};

const NEXT_NUMBERS: &str =
    "SELECT (SELECT coalesce(max(seq), 0) + 1 FROM users), (SELECT max(id) + 1 FROM accounts), ";

/// Those that a new user would get.
#[derive(Clone, Copy, Default)]
pub struct NextNumbers {
    pub user_seq: i64,
    pub account_id: i64,
}

/// A new user's values, in the form in which they are compared.
pub struct UniqueKeys {
    user_name: String,
    external_id: Option<String>,
    login: String,
    emails: Vec<String>,
}

impl UniqueKeys {
    pub fn of(user: &User, login: &str) -> Self {
        Self {
            user_name: fold(&user.user_name),
            external_id: user.external_id.clone(),
            login: fold(login),
            emails: user.emails.iter().map(|email| fold(&email.value)).collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &String> {
        [&self.user_name, &self.login].into_iter().chain(&self.external_id).chain(&self.emails)
    }
}

/// Who else has the values that a user asks for.
pub struct UserConflicts {
    pub next: NextNumbers,
    pub user_name_taken: bool,
    pub external_id_taken: bool,
    /// In folded form.
    pub shared_email: Option<String>,
    /// The id of the user that the account in `login_holder` belongs to.
    pub login_user: Option<String>,
    pub login_holder: Option<Account>,
}

impl Session {
    /// Those of the keys that somebody has already.
    pub async fn taken_keys(
        &mut self,
        users: &[&UniqueKeys],
    ) -> Result<(NextNumbers, HashSet<String>)> {
        let among = |select, keys: fn(&UniqueKeys) -> &[String]| {
            let keys: Vec<&str> =
                users.iter().flat_map(|user| keys(user)).map(String::as_str).collect();
            (!keys.is_empty())
                .then(|| sql!(" UNION ALL SELECT 0, 0, ").push(select).push(" IN ").list(keys))
        };
        let searches = [
            among("user_name_key FROM users WHERE user_name_key", |it| {
                std::slice::from_ref(&it.user_name)
            }),
            among("external_id FROM users WHERE external_id", |it| it.external_id.as_slice()),
            among("handle_key FROM accounts WHERE handle_key", |it| {
                std::slice::from_ref(&it.login)
            }),
            among("alias FROM accounts WHERE alias", |it| std::slice::from_ref(&it.login)),
            among("min(value_key) FROM user_elements WHERE list = 'emails' AND value_key", |it| {
                &it.emails
            })
            .map(|search| search.push(" GROUP BY value_key")),
        ];
        let statement = searches
            .into_iter()
            .flatten()
            .fold(sql!(NEXT_NUMBERS).push("CAST(NULL AS TEXT)"), Sql::append);
        let rows =
            self.all(statement, |row| Ok((read_next(row)?, row.take::<Option<String>>()?))).await?;
        let next = rows.iter().find(|(_, key)| key.is_none()).map(|(next, _)| *next);
        Ok((
            next.ok_or_else(Error::missing_row)?,
            rows.into_iter().filter_map(|(_, key)| key).collect(),
        ))
    }

    /// `own` is the user being changed, whose values and account do not count against itself.
    pub async fn claims(
        &mut self,
        user: &User,
        login: &str,
        emails: &[&str],
        own: Option<&UserRecord>,
    ) -> Result<UserConflicts> {
        let own_seq = own.map_or(0, |own| own.seq);
        let shared_email = match emails {
            [] => sql!("CAST(NULL AS TEXT)"),
            _ => {
                sql!("(SELECT value_key FROM user_elements WHERE list = 'emails' AND value_key IN ")
                    .list(emails.iter().map(|email| fold(email)))
                    .append(sql!(" AND user_seq <> ? ORDER BY value_key LIMIT 1)", own_seq))
            }
        };
        let statement = sql!(
            "(SELECT count(*) FROM users WHERE user_name_key = ? AND seq <> ?), \
             (SELECT count(*) FROM users WHERE external_id = ? AND seq <> ?), \
             (SELECT id FROM accounts WHERE handle_key = ? UNION ALL SELECT id FROM accounts WHERE alias = ? LIMIT 1), ",
            fold(&user.user_name),
            own_seq,
            user.external_id.as_deref(),
            own_seq,
            fold(login),
            fold(login),
        );
        let (holder_id, mut claims) = self
            .one(sql!(NEXT_NUMBERS).append(statement).append(shared_email), read_claims)
            .await?;
        if let Some(id) = holder_id.filter(|id| own.is_none_or(|own| own.account.id != *id)) {
            let (account, user_id) = self.account_by_id(id).await?.unzip();
            (claims.login_holder, claims.login_user) = (account, user_id.flatten());
        }
        Ok(claims)
    }
}

fn read_next(row: &mut Row) -> Result<NextNumbers> {
    Ok(NextNumbers { user_seq: row.take()?, account_id: row.take()? })
}

fn read_claims(row: &mut Row) -> Result<(Option<i64>, UserConflicts)> {
    let next = read_next(row)?;
    let (user_name_taken, external_id_taken) = (row.flag()?, row.flag()?);
    let holder_id = row.take()?;
    let claims = UserConflicts {
        next,
        user_name_taken,
        external_id_taken,
        shared_email: row.take()?,
        login_user: None,
        login_holder: None,
    };
    Ok((holder_id, claims))
}
