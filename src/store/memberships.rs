//! Who is in which group. A suspended member stays stored, and is hidden when SCIM reads.

use super::accounts::{self, Linked};
use super::error::{Error, Result};
use super::groups::{self, GroupRecord};
use super::session::Session;
use super::sql::{Arg, BATCH, Row, Sql, args, sql};
use crate::base::Timestamp;
use crate::base::paging::{Page, Window};

/// As much of a user as a change of membership needs.
#[derive(Debug)]
pub struct Member {
    pub seq: i64,
    pub id: String,
    pub active: bool,
    pub account_id: i64,
    pub login: String,
}

/// Many members as one text, since sqlx is slow with many rows. No field holds a space or a comma.
const PACKED: &str =
    "SELECT string_agg(concat_ws(' ', u.seq, u.id, u.active, a.id, coalesce(a.alias, a.handle)";
const FROM_MEMBERS: &str = " FROM memberships m JOIN users u ON u.seq = m.user_seq \
    JOIN accounts a ON a.id = u.account_id WHERE m.group_seq = ?";

impl Session {
    /// The users among `ids` in order of creation, each with whether it is in the group now.
    pub async fn candidates(
        &mut self,
        group_seq: i64,
        ids: &[&str],
    ) -> Result<Vec<(Member, bool)>> {
        self.in_batches(ids, |ids| select_candidates(group_seq, "u.id", ids)).await
    }

    /// The same by sequence number, which is quicker.
    pub async fn candidates_by_seq(
        &mut self,
        group_seq: i64,
        seqs: &[i64],
    ) -> Result<Vec<(Member, bool)>> {
        self.in_batches(seqs, |seqs| select_candidates(group_seq, "u.seq", seqs)).await
    }

    /// In order of creation.
    pub async fn members(&mut self, group_seq: i64) -> Result<Vec<Member>> {
        let statement = sql!(PACKED).push(", 1), ',')").append(sql!(FROM_MEMBERS, group_seq));
        let mut members: Vec<Member> =
            self.one(statement, read_packed).await?.into_iter().map(|(member, _)| member).collect();
        members.sort_by_key(|member| member.seq);
        Ok(members)
    }

    async fn in_batches<T>(
        &mut self,
        keys: &[T],
        select: impl Fn(&[T]) -> Sql,
    ) -> Result<Vec<(Member, bool)>> {
        let mut found = Vec::new();
        for keys in keys.chunks(BATCH) {
            found.extend(self.one(select(keys), read_packed).await?);
        }
        found.sort_by_key(|(member, _)| member.seq);
        Ok(found)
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
        let some = sql!("SELECT 1 FROM memberships WHERE group_seq = ?", group_seq).limit(limit);
        self.number(sql!("SELECT count(*) FROM (").append(some).push(") AS counted")).await
    }

    pub async fn groups_of(&mut self, user_seq: i64) -> Result<Vec<GroupRecord>> {
        let join = " JOIN memberships m ON m.group_seq = g.seq WHERE m.user_seq = ? ORDER BY g.seq";
        self.all(groups::select().append(sql!(join, user_seq)), groups::read).await
    }

    pub async fn add_members(&mut self, group_seq: i64, user_seqs: &[i64]) -> Result<()> {
        let rows = user_seqs.iter().map(|user_seq| args![group_seq, *user_seq]).collect();
        self.insert(sql!("INSERT INTO memberships (group_seq, user_seq)"), rows).await
    }

    pub async fn remove_members(&mut self, group_seq: i64, user_seqs: &[i64]) -> Result<()> {
        for user_seqs in user_seqs.chunks(BATCH) {
            // The range keeps Postgres from walking the whole group for each batch.
            let (least, most) = (user_seqs.iter().min().copied(), user_seqs.iter().max().copied());
            let delete = sql!(
                "DELETE FROM memberships WHERE group_seq = ? AND user_seq BETWEEN ? AND ? AND user_seq IN ",
                group_seq,
                least,
                most
            );
            self.queue_batch(delete.list(user_seqs.iter().copied())).await?;
        }
        Ok(())
    }

    /// Marks the groups of a user as modified.
    pub fn touch_groups_of(&mut self, user_seq: i64, now: &Timestamp) {
        let statement = "UPDATE external_groups SET modified = ? \
            WHERE seq IN (SELECT group_seq FROM memberships WHERE user_seq = ?)";
        self.queue(sql!(statement, now, user_seq));
    }
}

pub(super) fn select_candidates(
    group_seq: i64,
    column: &'static str,
    keys: &[impl Into<Arg> + Copy],
) -> Sql {
    let rest = ", (SELECT count(*) FROM memberships m WHERE m.group_seq = ? AND m.user_seq = u.seq)), ',') \
        FROM users u JOIN accounts a ON a.id = u.account_id WHERE ";
    sql!(PACKED).append(sql!(rest, group_seq)).push(column).push(" IN ").list(keys.iter().copied())
}

fn read_packed(row: &mut Row) -> Result<Vec<(Member, bool)>> {
    let unpack = |packed: &str| {
        let mut fields = packed.split(' ');
        let member = Member {
            seq: fields.next()?.parse().ok()?,
            id: fields.next()?.to_owned(),
            active: fields.next()? == "1",
            account_id: fields.next()?.parse().ok()?,
            login: fields.next()?.to_owned(),
        };
        Some((member, fields.next()? == "1"))
    };
    let members: Option<_> = row.text()?.split_terminator(',').map(unpack).collect();
    members.ok_or_else(|| Error::Failed("a stored member is damaged".into()))
}
