//! Users and groups as SCIM reads them. Each comes from one statement, references included.

use super::packed::{self, Fields, packed_user, read_references, references, unpack_user};
use super::{bookmarks, filter, groups};
use crate::base::paging::{Page, Window};
use crate::scim::ResourceType;
use crate::scim::filter::{Condition, Field, Operator};
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, Row, Sql, sql};
use crate::store::error::Result;

/// What to read of each resource.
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
            return self.one(select_user_page(query.window, self.dialect), read_user_page).await;
        }
        let (page, dialect) = (view.select_page(query, self.dialect), self.dialect);
        let count = sql!("SELECT count(*)").append(view.source(query.filter.as_ref(), dialect));
        self.page(page, view.reader(), count, query.window).await
    }
}

impl View {
    pub(in crate::store) fn select_page(self, query: &ListQuery, dialect: Dialect) -> Sql {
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
            Self::User => |row| Ok(unpack_user(&mut Fields::of(row.text()?))?.1),
            Self::Group => |row| {
                let group = groups::read(row)?;
                Ok(Resource { references: Some(read_references(row.text()?)?), ..group.into() })
            },
            Self::GroupWithoutMembers => |row| Ok(groups::read(row)?.into()),
        }
    }
}

pub(in crate::store) fn select_user_page(window: Window, dialect: Dialect) -> Sql {
    sql!("SELECT ")
        .push(bookmarks::USER_COUNT)
        .push(", ")
        .append(packed::rows(sql!("packed")))
        .push(" FROM (SELECT ")
        .append(packed_user(dialect))
        .push(" AS packed FROM users u WHERE u.seq >= ")
        .append(bookmarks::seq_at(window.offset))
        .push(" ORDER BY u.seq")
        .limit(window.limit)
        .push(") AS page")
}

fn read_user_page(row: &mut Row) -> Result<Page<Resource>> {
    let total = row.take()?;
    let mut users: Vec<_> = packed::unpack(row.text()?, unpack_user)?;
    // SQL promises no order inside an aggregate.
    users.sort_by_key(|(seq, _)| *seq);
    Ok(Page { total, items: users.into_iter().map(|(_, user)| user).collect() })
}
