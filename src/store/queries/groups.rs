//! The `external_groups` table, which holds groups without their members.

use super::filter;
use crate::base::paging::{Page, Window};
use crate::base::text::fold;
use crate::model::GroupRecord;
use crate::scim::ResourceType;
use crate::scim::filter::{Condition, Field, Operator};
use crate::store::db::session::Session;
use crate::store::db::sql::{Row, Sql, args, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

pub(super) const COLUMNS: &str =
    "g.seq, g.id, g.external_id, g.display_name, g.created, g.modified";

impl Session {
    pub async fn group(&mut self, id: &str) -> Result<Option<GroupRecord>> {
        self.optional(select().append(sql!(" WHERE g.id = ?", id)), read).await
    }

    pub async fn group_by_seq(&mut self, seq: i64) -> Result<Option<GroupRecord>> {
        self.optional(select().append(sql!(" WHERE g.seq = ?", seq)), read).await
    }

    /// Lists the groups that have `text` somewhere in their name.
    pub async fn search_groups(&mut self, text: &str, window: Window) -> Result<Page<GroupRecord>> {
        let condition = Condition::text(Field::DisplayName, Operator::Co, text);
        let matches = || {
            sql!(" WHERE ").append(filter::to_sql(&condition, ResourceType::Group, self.dialect))
        };
        let page = select().append(matches()).push(" ORDER BY g.seq").window(window);
        let count = sql!("SELECT count(*) FROM external_groups g").append(matches());
        self.page(page, read, count, window).await
    }

    /// Finds another group that has this one's `externalId`, or else one that has its name.
    pub async fn conflicting_group(&mut self, group: &GroupRecord) -> Result<Option<GroupRecord>> {
        let condition = sql!(
            " WHERE g.seq = coalesce((SELECT seq FROM external_groups WHERE external_id = ? AND seq <> ?), \
             (SELECT seq FROM external_groups WHERE display_name_key = ? AND seq <> ? LIMIT 1))",
            group.external_id.as_deref(),
            group.seq,
            fold(&group.display_name),
            group.seq,
        );
        self.optional(select().append(condition), read).await
    }
}

impl Transaction {
    pub async fn next_group_seq(&mut self) -> Result<i64> {
        self.number(sql!("SELECT last_group_seq + 1 FROM instance")).await
    }

    pub async fn insert_groups(&mut self, groups: &[&GroupRecord]) -> Result<()> {
        let row = |GroupRecord { seq, id, external_id, display_name: name, meta }: &GroupRecord| {
            let created = &meta.created;
            let modified = &meta.last_modified;
            args![
                *seq,
                id.as_str(),
                external_id.as_deref(),
                name.as_str(),
                fold(name),
                created,
                modified
            ]
        };
        let columns =
            sql!("seq, id, external_id, display_name, display_name_key, created, modified");
        self.insert("external_groups", columns, groups.iter().copied().map(row).collect()).await?;
        let highest = "UPDATE instance SET last_group_seq = (SELECT coalesce(max(seq), 0) FROM external_groups)";
        self.execute(sql!(highest)).await
    }

    pub async fn update_group(&mut self, group: &GroupRecord) -> Result<()> {
        self.execute(sql!(
            "UPDATE external_groups SET external_id = ?, display_name = ?, display_name_key = ?, \
             modified = ? WHERE seq = ?",
            group.external_id.as_deref(),
            group.display_name.as_str(),
            fold(&group.display_name),
            &group.meta.last_modified,
            group.seq,
        ))
        .await
    }

    /// Deletes a group and its memberships, and unlinks its teams.
    pub async fn delete_group(&mut self, seq: i64) -> Result<()> {
        self.execute(sql!("DELETE FROM external_groups WHERE seq = ?", seq)).await
    }
}

pub(super) fn select() -> Sql {
    sql!("SELECT ").push(COLUMNS).push(" FROM external_groups g")
}

pub(super) fn read(row: &mut Row) -> Result<GroupRecord> {
    Ok(GroupRecord {
        seq: row.take()?,
        id: row.take()?,
        external_id: row.take()?,
        display_name: row.take()?,
        meta: row.meta()?,
    })
}
