//! Who is in which group. A suspended member stays stored, and is hidden when SCIM reads.

use std::collections::HashSet;

use super::packed::{self, Fields};
use super::{accounts, groups};
use crate::base::Timestamp;
use crate::base::paging::{Page, Window};
use crate::model::GroupMember;
use crate::model::{GroupRecord, Linked};
use crate::store::db::session::Session;
use crate::store::db::sql::{BATCH, NUMBERS, Row, Sql, sql};
use crate::store::error::Result;

const COLUMNS: &str = "u.seq, u.id, u.active, a.id, coalesce(a.alias, a.handle)";
const FROM_USERS: &str = " FROM users u JOIN accounts a ON a.id = u.account_id";
const FROM_MEMBERS: &str = " FROM memberships m JOIN users u ON u.seq = m.user_seq \
    JOIN accounts a ON a.id = u.account_id WHERE m.group_seq = ?";

impl Session {
    /// The users among `ids` in order of creation, each with whether it is in the group now.
    pub async fn candidates(
        &mut self,
        group_seq: i64,
        ids: &[&str],
    ) -> Result<Vec<(GroupMember, bool)>> {
        let mut found = Vec::new();
        for ids in ids.chunks(BATCH) {
            let read = |row: &mut Row| {
                packed::unpack(row.text()?, |fields| Ok((unpack(fields)?, fields.number()? == 1)))
            };
            found.extend(self.one(select_candidates(group_seq, ids), read).await?);
        }
        found.sort_by_key(|(member, _)| member.seq);
        Ok(found)
    }

    /// Those of the users that exist, in order of creation.
    pub async fn members_by_seq(&mut self, seqs: &[i64]) -> Result<Vec<GroupMember>> {
        let mut found = Vec::new();
        for seqs in seqs.chunks(NUMBERS) {
            let select = sql!("SELECT ").append(packed::rows(sql!(COLUMNS))).push(FROM_USERS);
            let statement = select.push(" WHERE u.seq").among(seqs, self.dialect);
            found.extend(self.one(statement, |row| packed::unpack(row.text()?, unpack)).await?);
        }
        found.sort_by_key(|member| member.seq);
        Ok(found)
    }

    pub async fn member_seqs(&mut self, group_seq: i64) -> Result<HashSet<i64>> {
        let select = sql!("SELECT ").append(packed::rows(sql!("user_seq")));
        let statement = select.append(sql!(" FROM memberships WHERE group_seq = ?", group_seq));
        let read = |row: &mut Row| packed::unpack(row.text()?, |fields| fields.number());
        Ok(self.one(statement, read).await?.into_iter().collect())
    }

    pub async fn member_accounts(
        &mut self,
        group_seq: i64,
        only_active: bool,
        window: Window,
    ) -> Result<Page<Linked>> {
        let source = || {
            sql!(FROM_MEMBERS, group_seq).push(if only_active { " AND u.active = 1" } else { "" })
        };
        let page = sql!("SELECT ").push(accounts::COLUMNS).push(", u.id").append(source());
        let page = page.push(" ORDER BY m.user_seq").window(window);
        self.page(
            page,
            accounts::read_with_user_id,
            sql!("SELECT count(*)").append(source()),
            window,
        )
        .await
    }

    /// Stops counting at `limit`.
    pub async fn member_count(&mut self, group_seq: i64, limit: i64) -> Result<i64> {
        // For a large group Postgres would scan the table, unless it needs the order of the index.
        let some = "SELECT 1 FROM memberships WHERE group_seq BETWEEN ? AND ? ORDER BY group_seq";
        let some = sql!(some, group_seq, group_seq).limit(limit);
        self.number(sql!("SELECT count(*) FROM (").append(some).push(") AS counted")).await
    }

    pub async fn groups_of(&mut self, user_seq: i64) -> Result<Vec<GroupRecord>> {
        let join = " JOIN memberships m ON m.group_seq = g.seq WHERE m.user_seq = ? ORDER BY g.seq";
        self.all(groups::select().append(sql!(join, user_seq)), groups::read).await
    }

    pub fn add_members(&mut self, group_seq: i64, user_seqs: &[i64]) {
        for user_seqs in user_seqs.chunks(NUMBERS) {
            let insert = sql!(
                "INSERT INTO memberships (group_seq, user_seq) SELECT ?, value FROM (",
                group_seq
            );
            self.queue(insert.select_each(user_seqs, self.dialect).push(") AS added"));
        }
    }

    pub fn remove_members(&mut self, group_seq: i64, user_seqs: &[i64]) {
        for user_seqs in user_seqs.chunks(NUMBERS) {
            // The range keeps Postgres from walking the whole group for each batch.
            let (least, most) = (user_seqs.iter().min().copied(), user_seqs.iter().max().copied());
            let delete = sql!(
                "DELETE FROM memberships WHERE group_seq = ? AND user_seq BETWEEN ? AND ? AND user_seq",
                group_seq,
                least,
                most
            );
            self.queue(delete.among(user_seqs, self.dialect));
        }
    }

    /// Marks the groups of a user as modified.
    pub fn touch_groups_of(&mut self, user_seq: i64, now: &Timestamp) {
        let statement = "UPDATE external_groups SET modified = ? \
            WHERE seq IN (SELECT group_seq FROM memberships WHERE user_seq = ?)";
        self.queue(sql!(statement, now, user_seq));
    }
}

pub(in crate::store) fn select_candidates(group_seq: i64, ids: &[&str]) -> Sql {
    let is_member =
        ", (SELECT count(*) FROM memberships m WHERE m.group_seq = ? AND m.user_seq = u.seq)";
    let select =
        sql!("SELECT ").append(packed::rows(sql!(COLUMNS).append(sql!(is_member, group_seq))));
    select.push(FROM_USERS).push(" WHERE u.id IN ").list(ids.iter().copied())
}

fn unpack(fields: &mut Fields) -> Result<GroupMember> {
    Ok(GroupMember {
        seq: fields.number()?,
        id: fields.text().to_owned(),
        active: fields.number()? == 1,
        account_id: fields.number()?,
        login: fields.text().to_owned(),
    })
}
