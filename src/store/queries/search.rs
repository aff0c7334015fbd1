//! The inspector's searches. They scan, because a person waits for only one at a time.
//!
//! Names are compared in Rust, since the two databases have no common way to ignore accents.

use super::{audit_search, filter};
use crate::base::search::Search;
use crate::model::Action;
use crate::scim::filter::Operator;
use crate::store::db::session::Session;
use crate::store::db::sql::{Sql, sql};
use crate::store::error::Result;

/// Identifies an account that a search has found.
pub struct FoundPerson {
    pub account_id: i64,
    pub has_scim_user: bool,
}

/// A scan holds only this many people in memory.
const SCANNED_AT_ONCE: i64 = 1000;
const NAMES: [&str; 11] = [
    "a.handle",
    "a.alias",
    "a.name",
    "a.email",
    "u.id",
    "u.external_id",
    "u.user_name_key",
    "u.formatted_name_key",
    "u.given_name_key",
    "u.family_name_key",
    "(SELECT string_agg(value_key, ' ') FROM user_elements WHERE user_seq = u.seq AND list = 'emails')",
];

impl Session {
    /// Lists the people whose names, logins, emails or ids match, in the order of their accounts.
    pub async fn find_people(&mut self, search: &Search) -> Result<Vec<FoundPerson>> {
        let names = NAMES.map(|column| sql!("coalesce(").push(column).push(", '')"));
        let select = sql!("SELECT a.id, u.seq, ").append(Sql::join(names, " || ' ' || ")).push(
            " FROM accounts a LEFT JOIN users u ON u.account_id = a.id WHERE a.kind <> 'organization'",
        );
        let mut found = Vec::new();
        let mut after = Some(0);
        while let Some(last_id) = after {
            let next = select.clone().append(sql!(" AND a.id > ? ORDER BY a.id", last_id));
            let rows: Vec<(i64, Option<i64>, String)> = self
                .all(next.limit(SCANNED_AT_ONCE), |row| Ok((row.take()?, row.take()?, row.take()?)))
                .await?;
            after = rows.last().map(|(id, ..)| *id);
            for (account_id, seq, names) in rows {
                if search.matches([names.as_str()]) {
                    found.push(FoundPerson { account_id, has_scim_user: seq.is_some() });
                }
            }
        }
        Ok(found)
    }

    /// Returns the id of the account that last gave up `login` in a rename.
    pub async fn last_renamed_from(&mut self, login: &str) -> Result<Option<i64>> {
        // A login is ASCII, which both databases lower alike.
        let field = format!(r#""old_login":"{}""#, login.to_ascii_lowercase());
        let select = sql!(audit_search::COLUMNS)
            .append(sql!("action = ? AND ", Action::UserRename.name()))
            .append(filter::compare("lower(details)", Operator::Co, field, self.dialect));
        let event =
            self.optional(select.push(" ORDER BY id DESC LIMIT 1"), audit_search::read).await?;
        Ok(event.and_then(|event| event.account_id()))
    }
}
