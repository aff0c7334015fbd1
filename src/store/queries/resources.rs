//! Users and groups as SCIM reads them. One statement reads each, with its groups or members.

use super::{bookmarks, filter, groups};
use crate::base::paging::{Page, Window};
use crate::scim::ResourceType;
use crate::scim::filter::{Condition, Field, Operator};
use crate::scim::query::ListQuery;
use crate::scim::render::{Reference, Resource};
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, Row, Sql, sql};
use crate::store::error::Result;

#[derive(Clone, Copy)]
pub enum View {
    User,
    Group,
    GroupWithoutMembers,
}

impl Session {
    pub async fn resource(&mut self, view: View, id: &str) -> Result<Option<Resource>> {
        let by_id = Condition::text(Field::Id, Operator::Eq, id);
        let statement = view.select(self.dialect).append(view.source(Some(&by_id), self.dialect));
        self.optional(statement, view.reader()).await
    }

    pub(in crate::store) async fn resources(
        &mut self,
        view: View,
        query: &ListQuery,
    ) -> Result<Page<Resource>> {
        if let (View::User, None) = (view, &query.filter) {
            return self.page_of_all_users(query.window).await;
        }
        let page = view.select_page(query, self.dialect);
        let count =
            sql!("SELECT count(*)").append(view.source(query.filter.as_ref(), self.dialect));
        self.page(page, view.reader(), count, query.window).await
    }

    async fn page_of_all_users(&mut self, window: Window) -> Result<Page<Resource>> {
        let read = |row: &mut Row| Ok((row.take::<i64>()?, read_user(row)?));
        let rows = self.all(select_user_page(window, self.dialect), read).await?;
        let total = match rows.first() {
            Some((total, _)) => *total,
            None => self.user_count().await?,
        };
        Ok(Page { total, items: rows.into_iter().map(|(_, user)| user).collect() })
    }
}

impl View {
    pub(in crate::store) fn select_page(self, query: &ListQuery, dialect: Dialect) -> Sql {
        let select = self.select(dialect).append(self.source(query.filter.as_ref(), dialect));
        let order = if let Self::User = self { " ORDER BY u.seq" } else { " ORDER BY g.seq" };
        select.push(order).window(query.window)
    }

    fn select(self, dialect: Dialect) -> Sql {
        let members = "memberships m JOIN users r ON r.seq = m.user_seq \
            WHERE m.group_seq = g.seq AND r.active = 1";
        sql!("SELECT ").append(match self {
            Self::User => user_columns(dialect),
            Self::Group => sql!(groups::COLUMNS).push(", ").append(references(members, dialect)),
            Self::GroupWithoutMembers => sql!(groups::COLUMNS),
        })
    }

    /// Returns the `FROM` and `WHERE` clauses.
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
            Self::User => read_user,
            Self::Group => |row| {
                let group = groups::read(row)?;
                Ok(Resource { references: Some(read_references(row)?), ..group.into() })
            },
            Self::GroupWithoutMembers => |row| Ok(groups::read(row)?.into()),
        }
    }
}

/// Selects a page of all users. Each row starts with the total, so that the two agree.
pub(in crate::store) fn select_user_page(window: Window, dialect: Dialect) -> Sql {
    sql!("SELECT ")
        .push(bookmarks::USER_COUNT)
        .push(", ")
        .append(user_columns(dialect))
        .push(" FROM users u WHERE u.seq >= ")
        .append(bookmarks::seq_at(window.offset))
        .push(" ORDER BY u.seq")
        .limit(window.limit)
}

/// Returns the columns of the user `u` that [`read_user`] reads.
pub(super) fn user_columns(dialect: Dialect) -> Sql {
    let groups = "memberships m JOIN external_groups r ON r.seq = m.group_seq \
        WHERE m.user_seq = u.seq AND u.active = 1";
    sql!("u.id, u.created, u.modified, u.document, ").append(references(groups, dialect))
}

pub(super) fn read_user(row: &mut Row) -> Result<Resource> {
    Ok(Resource {
        id: row.take()?,
        meta: row.meta()?,
        attributes: row.take()?,
        references: Some(read_references(row)?),
    })
}

/// Returns a subquery that makes a JSON array of the users or groups that `from` calls `r`.
fn references(from: &'static str, dialect: Dialect) -> Sql {
    sql!("(SELECT CAST(")
        .push(dialect.pick("json_group_array(json_array(", "json_agg(json_build_array("))
        .push("r.seq, r.id, r.display_name)) AS TEXT) FROM ")
        .push(from)
        .push(")")
}

/// Reads the column that [`references`] selects, in order of creation.
fn read_references(row: &mut Row) -> Result<Vec<Reference>> {
    // On Postgres the aggregate of no rows is NULL.
    let Some(json) = row.take::<Option<&str>>()? else { return Ok(Vec::new()) };
    let mut references: Vec<Reference> = serde_json::from_str(json)?;
    references.sort_by_key(|reference| reference.position);
    Ok(references)
}
