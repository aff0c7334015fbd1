//! Users and references as one text each.
//!
//! sqlx allocates for each column and sends each row across threads. So a user is packed into one
//! text, and a page of users into one row, between control characters that JSON never holds raw.

use super::error::{Error, Result};
use super::sql::{Dialect, Sql, sql};
use crate::base::Timestamp;
use crate::scim::render::{Meta, Reference, Resource};

pub const BETWEEN_USERS: char = '\x1e';
const BETWEEN_FIELDS: char = '\x1f';

/// A subquery up to its `FROM`, for a JSON array of the rows aliased `r`.
pub fn references(dialect: Dialect) -> Sql {
    let aggregate = dialect.pick("json_group_array(json_array(", "json_agg(json_build_array(");
    sql!("(SELECT CAST(").push(aggregate).push("r.seq, r.id, r.display_name)) AS TEXT) FROM ")
}

pub fn packed_user(dialect: Dialect) -> Sql {
    sql!("concat_ws('\x1f', u.seq, u.id, u.created, u.modified, u.document, ").append(references(dialect)).push(
        "memberships m JOIN external_groups r ON r.seq = m.group_seq WHERE m.user_seq = u.seq AND u.active = 1))",
    )
}

pub fn unpack_user(packed: &str) -> Result<(i64, Resource)> {
    let mut fields = packed.split(BETWEEN_FIELDS);
    let mut next = || fields.next().unwrap_or_default();
    let seq = next().parse().map_err(|_| Error::Failed("a stored user is damaged".into()))?;
    let id = next().to_owned();
    let [created, last_modified] = [next(), next()].map(|text| Timestamp::from_stored(text.into()));
    let (attributes, references) = (next().to_owned(), Some(read_references(next())?));
    Ok((seq, Resource { id, attributes, references, meta: Meta { created, last_modified } }))
}

/// Postgres makes NULL of no rows, which arrives here as no text.
pub fn read_references(json: &str) -> Result<Vec<Reference>> {
    let mut references: Vec<Reference> =
        if json.is_empty() { Vec::new() } else { serde_json::from_str(json)? };
    references.sort_by_key(|reference| reference.position);
    Ok(references)
}
