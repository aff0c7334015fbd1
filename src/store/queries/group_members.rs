//! The `memberships` table, which says who is in which group. A suspended member stays stored, but
//! is hidden from SCIM and from the group's teams.

use std::collections::HashSet;

use super::{accounts, groups};
use crate::base::Timestamp;
use crate::base::paging::{Page, Window};
use crate::model::{GroupMember, GroupRecord, LinkedAccount};
use crate::store::db::session::Session;
use crate::store::db::sql::{BATCH, NUMBERS, Row, Sql, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

const COLUMNS: &str = "u.seq, u.id, u.active, a.id, coalesce(a.alias, a.handle)";
const FROM_USERS: &str = " FROM users u JOIN accounts a ON a.id = u.account_id";

/// A user whom a request adds to a group or removes from it.
pub struct NamedUser {
    pub user: GroupMember,
    /// True if they are in the group now.
    pub is_member: bool,
}

impl Session {
    /// Lists the accounts of a group's members, sorted.
    pub async fn member_account_ids(&mut self, group_seq: i64) -> Result<Vec<i64>> {
        let statement = "SELECT u.account_id FROM memberships m JOIN users u ON u.seq = m.user_seq \
            WHERE m.group_seq = ?";
        self.account_ids_in(sql!(statement, group_seq)).await
    }

    /// Finds the users with these SCIM ids, in order of creation. Unknown ids are left out.
    pub async fn named_users(&mut self, group_seq: i64, ids: &[&str]) -> Result<Vec<NamedUser>> {
        let read = |row: &mut Row| Ok(NamedUser { user: read(row)?, is_member: row.flag()? });
        let mut found = Vec::new();
        for ids in ids.chunks(BATCH) {
            found.extend(self.all(select_named_users(group_seq, ids), read).await?);
        }
        found.sort_by_key(|named| named.user.seq);
        Ok(found)
    }

    /// Reads the users with these row numbers, in order of creation.
    pub async fn members_by_seq(
        &mut self,
        seqs: impl IntoIterator<Item = i64>,
    ) -> Result<Vec<GroupMember>> {
        let mut seqs = Vec::from_iter(seqs);
        seqs.sort_unstable();
        let mut found = Vec::new();
        for seqs in seqs.chunks(NUMBERS) {
            let select = sql!("SELECT ").push(COLUMNS).push(FROM_USERS).push(" WHERE u.seq");
            let statement = select.among(seqs, self.dialect).push(" ORDER BY u.seq");
            found.extend(self.all(statement, read).await?);
        }
        Ok(found)
    }

    /// Reads the row numbers of all of a group's members.
    pub async fn member_seqs(&mut self, group_seq: i64) -> Result<HashSet<i64>> {
        let statement = sql!("SELECT user_seq FROM memberships WHERE group_seq = ?", group_seq);
        Ok(self.all(statement, |row| row.take()).await?.into_iter().collect())
    }

    /// Reads a page of the accounts of a group's members.
    pub async fn member_accounts(
        &mut self,
        group_seq: i64,
        only_active: bool,
        window: Window,
    ) -> Result<Page<LinkedAccount>> {
        let list = sql!(
            "SELECT m.user_seq FROM memberships m JOIN users u ON u.seq = m.user_seq WHERE m.group_seq = ?",
            group_seq
        );
        let list = list.push(if only_active { " AND u.active = 1" } else { "" });
        let seqs = self.page_of_ids(list, " ORDER BY m.user_seq", window).await?;
        let select = sql!("SELECT ").push(accounts::COLUMNS).push(", u.id").push(FROM_USERS);
        let statement =
            select.push(" WHERE u.seq").among(&seqs.items, self.dialect).push(" ORDER BY u.seq");
        Ok(Page { total: seqs.total, items: self.all(statement, accounts::read_linked).await? })
    }

    /// Counts a group's members, but stops at `limit`.
    pub async fn member_count(&mut self, group_seq: i64, limit: i64) -> Result<i64> {
        // For a large group Postgres would scan the table, unless it needs the order of the index.
        let some = "SELECT 1 FROM memberships WHERE group_seq BETWEEN ? AND ? ORDER BY group_seq";
        let some = sql!(some, group_seq, group_seq).limit(limit);
        self.number(sql!("SELECT count(*) FROM (").append(some).push(") AS counted")).await
    }

    /// Lists the groups that a user is in.
    pub async fn groups_of(&mut self, user_seq: i64) -> Result<Vec<GroupRecord>> {
        let join = " JOIN memberships m ON m.group_seq = g.seq WHERE m.user_seq = ? ORDER BY g.seq";
        self.all(groups::select().append(sql!(join, user_seq)), groups::read).await
    }
}

impl Transaction {
    pub async fn add_members(&mut self, group_seq: i64, user_seqs: &[i64]) -> Result<()> {
        for user_seqs in user_seqs.chunks(NUMBERS) {
            let insert = sql!(
                "INSERT INTO memberships (group_seq, user_seq) SELECT ?, value FROM (",
                group_seq
            );
            let insert = insert.select_each(user_seqs, self.dialect).push(") AS added");
            self.execute(insert).await?;
        }
        Ok(())
    }

    pub async fn remove_members(&mut self, group_seq: i64, user_seqs: &[i64]) -> Result<()> {
        for user_seqs in user_seqs.chunks(NUMBERS) {
            // The range keeps Postgres from scanning the whole group for each batch.
            let delete = sql!(
                "DELETE FROM memberships WHERE group_seq = ? AND user_seq BETWEEN ? AND ? AND user_seq",
                group_seq,
                user_seqs.iter().min().copied(),
                user_seqs.iter().max().copied(),
            );
            let delete = delete.among(user_seqs, self.dialect);
            self.execute(delete).await?;
        }
        Ok(())
    }

    /// Marks the groups of a user as modified.
    pub async fn touch_groups_of(&mut self, user_seq: i64, now: &Timestamp) -> Result<()> {
        let statement = "UPDATE external_groups SET modified = ? \
            WHERE seq IN (SELECT group_seq FROM memberships WHERE user_seq = ?)";
        self.execute(sql!(statement, now, user_seq)).await
    }
}

pub(in crate::store) fn select_named_users(group_seq: i64, ids: &[&str]) -> Sql {
    let is_member =
        ", (SELECT count(*) FROM memberships m WHERE m.group_seq = ? AND m.user_seq = u.seq)";
    let select = sql!("SELECT ").push(COLUMNS).append(sql!(is_member, group_seq));
    select.push(FROM_USERS).push(" WHERE u.id IN ").list(ids.iter().copied())
}

fn read(row: &mut Row) -> Result<GroupMember> {
    Ok(GroupMember {
        seq: row.take()?,
        id: row.take()?,
        active: row.flag()?,
        account_id: row.take()?,
        login: row.take()?,
    })
}
