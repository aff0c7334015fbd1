//! Users and groups as SCIM reads them. Each comes from one statement, references included.
//!
//! sqlx allocates for each column and sends each row across threads. So a user is packed into one
//! text, and a page of users into one row, between control characters that JSON never holds raw.

use super::lookups::Lookups;
use super::sql::{Dialect, Row, Sql, sql};
use super::{Error, Result, Session, Store, bookmarks, filter, groups};
use crate::scim::filter::{Condition, Field, Operator, Scalar};
use crate::scim::query::{ListQuery, Window};
use crate::scim::render::{Meta, Page, Reference, Resource};
use crate::scim::{ResourceType, Timestamp};

const BETWEEN_USERS: char = '\x1e';
const BETWEEN_FIELDS: char = '\x1f';

/// What to read of each resource.
#[derive(Clone, Copy)]
pub enum View {
    User,
    Group,
    GroupWithoutMembers,
}

impl Store {
    pub async fn resource(&self, view: View, id: &str) -> Result<Option<Resource>> {
        match self.lookups_for(view, Field::Id) {
            Some(lookups) => lookups.find(id).await,
            None => self.read().await?.resource(view, id).await,
        }
    }

    pub async fn resources(&self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        if let Some(Condition::Compare(field, Operator::Eq, Scalar::Text(text))) = &query.filter
            && let Some(lookups) = self.lookups_for(view, *field)
        {
            let found = lookups.find(text).await?;
            let (total, is_shown) =
                (found.is_some().into(), query.window.offset == 0 && query.window.limit > 0);
            return Ok(Page { total, items: found.into_iter().filter(|_| is_shown).collect() });
        }
        self.read().await?.resources(view, query).await
    }

    fn lookups_for(&self, view: View, field: Field) -> Option<&Lookups> {
        self.lookups.iter().find(|lookups| matches!(view, View::User) && lookups.field == field)
    }
}

impl Session {
    pub async fn resource(&mut self, view: View, id: &str) -> Result<Option<Resource>> {
        let by_id = Condition::text(Field::Id, Operator::Eq, id);
        let statement = view.select(self.dialect).append(view.source(Some(&by_id), self.dialect));
        self.optional(statement, view.reader()).await
    }

    async fn resources(&mut self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        if let (View::User, None) = (view, &query.filter) {
            return self.one(select_user_page(query.window, self.dialect), read_user_page).await;
        }
        let (page, dialect) = (view.select_page(query, self.dialect), self.dialect);
        let count = sql!("SELECT count(*)").append(view.source(query.filter.as_ref(), dialect));
        self.page(page, view.reader(), count, query.window).await
    }
}

impl View {
    pub(super) fn select_page(self, query: &ListQuery, dialect: Dialect) -> Sql {
        let select = self.select(dialect).append(self.source(query.filter.as_ref(), dialect));
        let order = if let Self::User = self { " ORDER BY u.seq" } else { " ORDER BY g.seq" };
        select.push(order).window(query.window)
    }

    fn select(self, dialect: Dialect) -> Sql {
        match self {
            Self::User => sql!("SELECT ").append(packed_user(dialect)),
            Self::Group => sql!("SELECT ").push(groups::COLUMNS).push(", ").append(references(dialect)).push(
                "memberships m JOIN users r ON r.seq = m.user_seq WHERE m.group_seq = g.seq AND r.active = 1)",
            ),
            Self::GroupWithoutMembers => sql!("SELECT ").push(groups::COLUMNS),
        }
    }

    fn source(self, condition: Option<&Condition>, dialect: Dialect) -> Sql {
        let (from, resource) = match self {
            Self::User => (sql!(" FROM users u"), ResourceType::User),
            _ => (sql!(" FROM external_groups g"), ResourceType::Group),
        };
        match condition {
            Some(condition) => {
                from.push(" WHERE ").append(filter::to_sql(condition, resource, dialect))
            }
            None => from,
        }
    }

    fn reader(self) -> fn(&mut Row) -> Result<Resource> {
        match self {
            Self::User => |row| Ok(unpack_user(row.text()?)?.1),
            Self::Group => |row| {
                let group = groups::read(row)?;
                Ok(Resource { references: Some(read_references(row.text()?)?), ..group.into() })
            },
            Self::GroupWithoutMembers => |row| Ok(groups::read(row)?.into()),
        }
    }
}

/// A subquery up to its `FROM`, for a JSON array of the rows aliased `r`.
fn references(dialect: Dialect) -> Sql {
    let aggregate = dialect.pick("json_group_array(json_array(", "json_agg(json_build_array(");
    sql!("(SELECT CAST(").push(aggregate).push("r.seq, r.id, r.display_name)) AS TEXT) FROM ")
}

pub(super) fn packed_user(dialect: Dialect) -> Sql {
    sql!("concat_ws('\x1f', u.seq, u.id, u.created, u.modified, u.document, ").append(references(dialect)).push(
        "memberships m JOIN external_groups r ON r.seq = m.group_seq WHERE m.user_seq = u.seq AND u.active = 1))",
    )
}

pub(super) fn select_user_page(window: Window, dialect: Dialect) -> Sql {
    sql!("SELECT ")
        .push(bookmarks::USER_COUNT)
        .push(", string_agg(packed, '\x1e') FROM (SELECT ")
        .append(packed_user(dialect))
        .push(" AS packed FROM users u WHERE u.seq >= ")
        .append(bookmarks::seq_at(window.offset))
        .push(" ORDER BY u.seq")
        .limit(window.limit)
        .push(") AS page")
}

fn read_user_page(row: &mut Row) -> Result<Page<Resource>> {
    let total = row.take()?;
    let mut users: Vec<_> =
        row.text()?.split_terminator(BETWEEN_USERS).map(unpack_user).collect::<Result<_>>()?;
    // SQL promises no order inside an aggregate.
    users.sort_by_key(|(seq, _)| *seq);
    Ok(Page { total, items: users.into_iter().map(|(_, user)| user).collect() })
}

pub(super) fn unpack_user(packed: &str) -> Result<(i64, Resource)> {
    let mut fields = packed.split(BETWEEN_FIELDS);
    let mut next = || fields.next().unwrap_or_default();
    let seq = next().parse().map_err(|_| Error::Failed("a stored user is damaged".into()))?;
    let id = next().to_owned();
    let [created, last_modified] = [next(), next()].map(|text| Timestamp::from_stored(text.into()));
    let (attributes, references) = (next().to_owned(), Some(read_references(next())?));
    Ok((seq, Resource { id, attributes, references, meta: Meta { created, last_modified } }))
}

/// Postgres makes NULL of no rows, which arrives here as no text.
fn read_references(json: &str) -> Result<Vec<Reference>> {
    let mut references: Vec<Reference> =
        if json.is_empty() { Vec::new() } else { serde_json::from_str(json)? };
    references.sort_by_key(|reference| reference.position);
    Ok(references)
}
