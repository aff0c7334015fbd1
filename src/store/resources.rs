//! Users and groups as SCIM reads them. Each comes from one statement, references included.

use super::sql::{Dialect, Row, Sql, sql};
use super::{Result, Session, bookmarks, filter, groups};
use crate::scim::ResourceType;
use crate::scim::filter::{Condition, Field, Operator};
use crate::scim::query::{ListQuery, Window};
use crate::scim::render::{Page, Reference, Resource};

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

    pub async fn resources(&mut self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        let count = match (view, &query.filter) {
            (View::User, None) => sql!("SELECT ").push(bookmarks::USER_COUNT),
            (_, filter) => {
                sql!("SELECT count(*)").append(view.source(filter.as_ref(), self.dialect))
            }
        };
        self.page(view.select_page(query, self.dialect), view.reader(), count, query.window).await
    }
}

impl View {
    pub(super) fn select_page(self, query: &ListQuery, dialect: Dialect) -> Sql {
        let Window { offset, limit } = query.window;
        let select = self.select(dialect).append(self.source(query.filter.as_ref(), dialect));
        match (self, &query.filter) {
            (Self::User, None) => select
                .push(" WHERE u.seq >= ")
                .append(bookmarks::seq_at(offset))
                .append(sql!(" ORDER BY u.seq LIMIT ?", limit)),
            (Self::User, Some(_)) => select.push(" ORDER BY u.seq").window(query.window),
            _ => select.push(" ORDER BY g.seq").window(query.window),
        }
    }

    fn select(self, dialect: Dialect) -> Sql {
        let aggregate = dialect.pick("json_group_array(json_array(", "json_agg(json_build_array(");
        let references = |rest| sql!("(SELECT CAST(").push(aggregate).push(rest);
        match self {
            Self::User => sql!("SELECT u.id, u.document, u.created, u.modified, ").append(references(
                "r.seq, r.id, r.display_name)) AS TEXT) FROM memberships m \
                 JOIN external_groups r ON r.seq = m.group_seq WHERE m.user_seq = u.seq AND u.active = 1)",
            )),
            Self::Group => sql!("SELECT ").push(groups::COLUMNS).push(", ").append(references(
                "r.seq, r.id, r.display_name)) AS TEXT) FROM memberships m \
                 JOIN users r ON r.seq = m.user_seq WHERE m.group_seq = g.seq AND r.active = 1)",
            )),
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
            Self::User => |row| {
                let (id, attributes, meta) = (row.take()?, row.take()?, row.meta()?);
                Ok(Resource { id, attributes, meta, references: Some(read_references(row)?) })
            },
            Self::Group => |row| {
                let group = groups::read(row)?;
                Ok(Resource { references: Some(read_references(row)?), ..group.into() })
            },
            Self::GroupWithoutMembers => |row| Ok(groups::read(row)?.into()),
        }
    }
}

fn read_references(row: &mut Row) -> Result<Vec<Reference>> {
    let json = row.take::<Option<String>>()?;
    let mut references: Vec<Reference> = serde_json::from_str(json.as_deref().unwrap_or("[]"))?;
    references.sort_by_key(|reference| reference.position);
    Ok(references)
}
