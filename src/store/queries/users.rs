//! The `users` table, and `user_elements`, which holds their emails and roles.

use super::{accounts, bookmarks};
use crate::base::paging::{Page, Window};
use crate::base::text::fold;
use crate::model::UserRecord;
use crate::scim::user::Element;
use crate::store::db::session::Session;
use crate::store::db::sql::{Arg, Row, Sql, args, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

pub enum UserKey<'a> {
    Id(&'a str),
    UserName(&'a str),
    ExternalId(&'a str),
    /// Several users can share an email. This finds the oldest of them.
    Email(&'a str),
}

const FROM_RECORDS: &str = " FROM users u JOIN accounts a ON a.id = u.account_id";

impl Session {
    pub async fn user(&mut self, key: UserKey<'_>) -> Result<Option<UserRecord>> {
        let condition = match key {
            UserKey::Id(id) => sql!(" WHERE u.id = ?", id),
            UserKey::UserName(name) => sql!(" WHERE u.user_name_key = ?", fold(name)),
            UserKey::ExternalId(id) => sql!(" WHERE u.external_id = ?", id),
            UserKey::Email(email) => sql!(
                " WHERE u.seq = (SELECT min(user_seq) FROM user_elements WHERE list = 'emails' AND value_key = ?)",
                fold(email)
            ),
        };
        self.optional(select_records().append(condition), read_record).await
    }

    /// Lists up to `limit` users whose row numbers are higher than `seq`.
    pub async fn users_after(&mut self, seq: i64, limit: i64) -> Result<Vec<UserRecord>> {
        let page = sql!(" WHERE u.seq > ? ORDER BY u.seq", seq).limit(limit);
        self.all(select_records().append(page), read_record).await
    }

    /// Reads a page of all users, in order of creation.
    pub async fn page_of_users(&mut self, window: Window) -> Result<Page<UserRecord>> {
        let page = sql!(" WHERE u.seq >= ")
            .append(bookmarks::seq_at(window.offset))
            .push(" ORDER BY u.seq")
            .limit(window.limit);
        let items = self.all(select_records().append(page), read_record).await?;
        Ok(Page { total: self.user_count().await?, items })
    }

    /// Lists the users who have these accounts, in the order of the accounts' ids.
    pub async fn users_of_accounts(&mut self, ids: &[i64]) -> Result<Vec<UserRecord>> {
        let select = select_records().push(" WHERE u.account_id").among(ids, self.dialect);
        self.all(select.push(" ORDER BY u.account_id"), read_record).await
    }

    pub async fn user_count(&mut self) -> Result<i64> {
        self.number(sql!("SELECT ").push(bookmarks::USER_COUNT)).await
    }
}

impl Transaction {
    /// Inserts users in rising order of `seq`. Their accounts must be stored already.
    pub async fn insert_users(&mut self, records: &[UserRecord]) -> Result<()> {
        let mut rows: Vec<Vec<Arg>> = Vec::with_capacity(records.len());
        for record in records {
            let fixed =
                args![record.seq, record.id.as_str(), record.account.id, &record.meta.created];
            rows.push(fixed.into_iter().chain(mutable_values(record)?).collect());
        }
        self.insert("users", sql!("seq, id, account_id, created, ").push(MUTABLE_COLUMNS), rows)
            .await?;
        for record in records {
            if let Some(statement) = bookmarks::after_insert(record.seq) {
                self.execute(statement).await?;
            }
        }
        self.insert_elements(records).await
    }

    pub async fn update_user(&mut self, record: &UserRecord) -> Result<()> {
        let update = sql!("UPDATE users SET (")
            .push(MUTABLE_COLUMNS)
            .push(") = ")
            .list(mutable_values(record)?);
        self.execute(update.append(sql!(" WHERE seq = ?", record.seq))).await?;
        self.execute(sql!("DELETE FROM user_elements WHERE user_seq = ?", record.seq)).await?;
        self.insert_elements(std::slice::from_ref(record)).await
    }

    /// Deletes a user with their emails, roles and group memberships. The account stays.
    pub async fn delete_user(&mut self, seq: i64) -> Result<()> {
        self.execute(sql!("DELETE FROM users WHERE seq = ?", seq)).await?;
        for statement in bookmarks::after_delete(seq) {
            self.execute(statement).await?;
        }
        Ok(())
    }

    /// Stores a row for each email and role, which filters search.
    async fn insert_elements(&mut self, records: &[UserRecord]) -> Result<()> {
        let mut rows = Vec::new();
        for UserRecord { seq, user, .. } in records {
            let emails = user.emails.iter().map(|email| ("emails", email));
            let elements = emails.chain(user.roles().iter().map(|role| ("roles", role)));
            for (ordinal, (list, Element { value, display, kind, primary })) in (0..).zip(elements)
            {
                rows.push(args![
                    *seq,
                    ordinal,
                    list,
                    fold(value),
                    key(kind),
                    key(display),
                    *primary
                ]);
            }
        }
        let columns = sql!("user_seq, ordinal, list, value_key, type_key, display_key, is_primary");
        self.insert("user_elements", columns, rows).await
    }
}

const MUTABLE_COLUMNS: &str = "modified, active, document, external_id, user_name_key, display_name, \
    display_name_key, formatted_name_key, given_name_key, family_name_key, middle_name_key";

fn mutable_values(UserRecord { user, meta, .. }: &UserRecord) -> Result<[Arg; 11]> {
    Ok(args![
        &meta.last_modified,
        user.active,
        serde_json::to_string(user)?,
        user.external_id.as_deref(),
        fold(&user.user_name),
        user.display_name.as_deref(),
        key(&user.display_name),
        key(&user.name.formatted),
        key(&user.name.given_name),
        key(&user.name.family_name),
        key(&user.name.middle_name),
    ])
}

fn key(text: &Option<String>) -> Option<String> {
    text.as_deref().map(fold)
}

pub(super) fn select_records() -> Sql {
    sql!("SELECT u.seq, u.id, u.document, u.created, u.modified, ")
        .push(accounts::COLUMNS)
        .push(FROM_RECORDS)
}

pub(super) fn read_record(row: &mut Row) -> Result<UserRecord> {
    Ok(UserRecord {
        seq: row.take()?,
        id: row.take()?,
        user: serde_json::from_str(&row.take::<String>()?)?,
        meta: row.meta()?,
        account: accounts::read(row)?,
    })
}
