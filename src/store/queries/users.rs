//! The records of identities.

use super::{accounts, bookmarks, filter};
use crate::base::paging::{Page, Window};
use crate::base::text::fold;
use crate::model::UserRecord;
use crate::scim::filter::Operator;
use crate::scim::user::Element;
use crate::store::db::session::Session;
use crate::store::db::sql::{Arg, Row, Sql, args, sql};
use crate::store::error::Result;

pub enum UserKey<'a> {
    Id(&'a str),
    UserName(&'a str),
    ExternalId(&'a str),
    /// The first who has it.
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

    pub async fn users_after(&mut self, seq: i64, limit: i64) -> Result<Vec<UserRecord>> {
        let page = sql!(" WHERE u.seq > ? ORDER BY u.seq", seq).limit(limit);
        self.all(select_records().append(page), read_record).await
    }

    /// Users with `text` somewhere in a name, an id or the login.
    pub async fn search_users(&mut self, text: &str, window: Window) -> Result<Page<UserRecord>> {
        if text.is_empty() {
            let page = sql!(" WHERE u.seq >= ")
                .append(bookmarks::seq_at(window.offset))
                .push(" ORDER BY u.seq")
                .limit(window.limit);
            let items = self.all(select_records().append(page), read_record).await?;
            return Ok(Page { total: self.user_count().await?, items });
        }

        let matches = || {
            let folded = ["u.user_name_key", "u.display_name_key", "a.handle_key", "a.alias"];
            let terms = (folded.map(|column| (column, fold(text))).into_iter())
                .chain(["u.id", "u.external_id"].map(|column| (column, text.to_owned())))
                .map(|(column, needle)| {
                    filter::compare(column, Operator::Co, needle, self.dialect)
                });
            let by_email = sql!(
                " OR u.seq IN (SELECT user_seq FROM user_elements WHERE list = 'emails' AND value_key = ?)",
                fold(text)
            );
            sql!(" WHERE ").append(Sql::join(terms, " OR ")).append(by_email)
        };
        let page = select_records().append(matches()).push(" ORDER BY u.seq").window(window);
        let count = sql!("SELECT count(*)").push(FROM_RECORDS).append(matches());
        self.page(page, read_record, count, window).await
    }

    pub async fn user_count(&mut self) -> Result<i64> {
        self.number(sql!("SELECT ").push(bookmarks::USER_COUNT)).await
    }

    /// Their accounts must be stored already. Returns each one's attributes as they were stored,
    /// which is how they are served.
    pub async fn insert_users(&mut self, records: &[UserRecord]) -> Result<Vec<String>> {
        let documents = records.iter().map(|record| serde_json::to_string(&record.user));
        let documents: Vec<String> = documents.collect::<serde_json::Result<_>>()?;
        let row = |(record, document): (&UserRecord, &String)| {
            let fixed =
                args![record.seq, record.id.as_str(), record.account.id, &record.meta.created];
            fixed.into_iter().chain(changing_columns(record, document.clone())).collect()
        };
        let columns = sql!("seq, id, account_id, created, ").push(CHANGING);
        self.insert::<Vec<Arg>>(
            "users",
            columns,
            records.iter().zip(&documents).map(row).collect(),
        )
        .await?;
        for statement in records.iter().filter_map(|record| bookmarks::after_insert(record.seq)) {
            self.queue(statement);
        }
        self.insert_elements(records).await.map(|()| documents)
    }

    pub async fn update_user(&mut self, record: &UserRecord) -> Result<()> {
        let columns = changing_columns(record, serde_json::to_string(&record.user)?);
        let update = sql!("UPDATE users SET (").push(CHANGING).push(") = ").list(columns);
        self.queue(update.append(sql!(" WHERE seq = ?", record.seq)));
        self.queue(sql!("DELETE FROM user_elements WHERE user_seq = ?", record.seq));
        self.insert_elements(std::slice::from_ref(record)).await
    }

    /// Its emails, roles and memberships go with it.
    pub fn delete_user(&mut self, seq: i64) {
        self.queue(sql!("DELETE FROM users WHERE seq = ?", seq));
        bookmarks::after_delete(seq).into_iter().for_each(|statement| self.queue(statement));
    }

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

const CHANGING: &str = "modified, active, document, external_id, user_name_key, display_name, \
    display_name_key, formatted_name_key, given_name_key, family_name_key, middle_name_key";

fn changing_columns(UserRecord { user, meta, .. }: &UserRecord, document: String) -> [Arg; 11] {
    args![
        &meta.last_modified,
        user.active,
        document,
        user.external_id.as_deref(),
        fold(&user.user_name),
        user.display_name.as_deref(),
        key(&user.display_name),
        key(&user.name.formatted),
        key(&user.name.given_name),
        key(&user.name.family_name),
        key(&user.name.middle_name),
    ]
}

fn key(text: &Option<String>) -> Option<String> {
    text.as_deref().map(fold)
}

fn select_records() -> Sql {
    sql!("SELECT u.seq, u.id, u.document, u.created, u.modified, ")
        .push(accounts::COLUMNS)
        .push(FROM_RECORDS)
}

fn read_record(row: &mut Row) -> Result<UserRecord> {
    Ok(UserRecord {
        seq: row.take()?,
        id: row.take()?,
        user: serde_json::from_str(&row.take::<String>()?)?,
        meta: row.meta()?,
        account: accounts::read(row)?,
    })
}
