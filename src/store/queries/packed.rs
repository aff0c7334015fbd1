//! Many values as one text.
//!
//! sqlx allocates for each column and sends each row across threads. So fields are packed into one
//! text, and rows into one row, between control characters that no id, login or JSON holds raw.

use crate::base::Timestamp;
use crate::scim::render::{Meta, Reference, Resource};
use crate::store::db::sql::{Dialect, Sql, sql};
use crate::store::error::{Error, Result};

/// The fields of one packed row, from left to right.
pub struct Fields<'a>(&'a str);

impl<'a> Fields<'a> {
    pub fn of(packed: &'a str) -> Self {
        Self(packed)
    }

    pub fn text(&mut self) -> &'a str {
        take_until(b'\x1f', &mut self.0)
    }

    pub fn number(&mut self) -> Result<i64> {
        self.text().parse().map_err(|_| Error::Failed("a stored row is damaged".into()))
    }

    fn time(&mut self) -> Timestamp {
        Timestamp::from_stored(self.text().into())
    }
}

/// Only the last of the columns may be NULL.
fn fields(columns: Sql) -> Sql {
    sql!("concat_ws('\x1f', ").append(columns).push(")")
}

/// An aggregate of these columns, in no set order.
pub fn rows(columns: Sql) -> Sql {
    sql!("string_agg(").append(fields(columns)).push(", '\x1e')")
}

pub fn unpack<T>(mut packed: &str, read: fn(&mut Fields) -> Result<T>) -> Result<Vec<T>> {
    let rows =
        std::iter::from_fn(|| (!packed.is_empty()).then(|| take_until(b'\x1e', &mut packed)));
    rows.map(|row| read(&mut Fields::of(row))).collect()
}

/// `str::split` searches several times slower, which shows in a page of users.
fn take_until<'a>(separator: u8, text: &mut &'a str) -> &'a str {
    let end = memchr::memchr(separator, text.as_bytes()).unwrap_or(text.len());
    let taken = text.get(..end).unwrap_or_default();
    *text = text.get(end + 1..).unwrap_or_default();
    taken
}

/// A subquery up to its `FROM`, for a JSON array of the rows aliased `r`.
pub fn references(dialect: Dialect) -> Sql {
    let aggregate = dialect.pick("json_group_array(json_array(", "json_agg(json_build_array(");
    sql!("(SELECT CAST(").push(aggregate).push("r.seq, r.id, r.display_name)) AS TEXT) FROM ")
}

pub fn packed_user(dialect: Dialect) -> Sql {
    fields(sql!("u.seq, u.id, u.created, u.modified, u.document, ").append(references(dialect)).push(
        "memberships m JOIN external_groups r ON r.seq = m.group_seq WHERE m.user_seq = u.seq AND u.active = 1)",
    ))
}

pub fn unpack_user(fields: &mut Fields) -> Result<(i64, Resource)> {
    let (seq, id) = (fields.number()?, fields.text().to_owned());
    let meta = Meta { created: fields.time(), last_modified: fields.time() };
    let (attributes, references) =
        (fields.text().to_owned(), Some(read_references(fields.text())?));
    Ok((seq, Resource { id, attributes, references, meta }))
}

/// Postgres makes NULL of no rows, which arrives here as no text.
pub fn read_references(json: &str) -> Result<Vec<Reference>> {
    let mut references: Vec<Reference> =
        if json.is_empty() { Vec::new() } else { serde_json::from_str(json)? };
    references.sort_by_key(|reference| reference.position);
    Ok(references)
}
