//! Who is in an organization or on a team. Only those who were added by hand are stored.

use super::accounts;
use crate::base::paging::{Page, Window};
use crate::model::{Account, Team};
use crate::model::{Membership, OrgOrTeam};
use crate::store::db::session::Session;
use crate::store::db::sql::{BATCH, Row, Sql, args, sql};
use crate::store::error::Result;

#[derive(Clone, Copy)]
pub enum MemberFilter {
    All,
    Leading(bool),
    Account(i64),
}

impl OrgOrTeam {
    /// The table, its column for the circle, and the id.
    fn stored(self) -> (&'static str, &'static str, i64) {
        match self {
            Self::Organization(id) => ("organization_members", "organization_id", id),
            Self::Team(id) => ("team_members", "team_id", id),
        }
    }
}

impl Session {
    pub async fn organization_members(
        &mut self,
        id: i64,
        only: MemberFilter,
        window: Window,
    ) -> Result<Page<Membership>> {
        let part = |source, column| {
            sql!("SELECT ")
                .push(column)
                .push(" AS account_id")
                .append(sql!(source, id))
                .append(only.on(column))
        };
        let parts = [
            part(" FROM organization_members o WHERE o.organization_id = ?", "o.account_id"),
            part(
                " FROM teams t JOIN team_members h ON h.team_id = t.id WHERE t.organization_id = ?",
                "h.account_id",
            ),
            part(
                " FROM memberships m JOIN users u ON u.seq = m.user_seq WHERE u.active = 1 \
                 AND m.group_seq IN (SELECT group_seq FROM teams WHERE organization_id = ?)",
                "u.account_id",
            )
            .append(only.on_memberships()),
        ];
        let source = sql!("SELECT account_id, account_id, 0, 1 FROM (")
            .append(Sql::join(parts, " UNION "))
            .push(") AS everyone");
        self.seats(source, id, only, window).await
    }

    /// With the members of its descendants.
    pub async fn team_members(
        &mut self,
        team: &Team,
        only: MemberFilter,
        window: Window,
    ) -> Result<Page<Membership>> {
        let source = match team.group_seq {
            Some(seq) => sql!(
                "SELECT u.account_id, m.user_seq, 0, 1 FROM memberships m JOIN users u ON u.seq = m.user_seq \
                 WHERE m.group_seq = ? AND u.active = 1",
                seq
            )
            .append(only.on_memberships()),
            None => sql!(
                "SELECT account_id, account_id, max(CASE WHEN team_id = ? THEN leads ELSE 0 END), \
                 max(CASE WHEN team_id = ? THEN 1 ELSE 0 END) FROM team_members WHERE team_id IN (\
                 WITH RECURSIVE tree (id) AS (SELECT CAST(? AS BIGINT) UNION \
                 SELECT t.id FROM teams t JOIN tree ON t.parent_id = tree.id) SELECT id FROM tree)",
                team.id, team.id, team.id
            )
            .append(only.on("account_id"))
            .push(" GROUP BY account_id"),
        };
        self.seats(source, team.organization_id, only, window).await
    }

    /// `source` selects an account, its place in the order, whether it leads, and whether it is direct.
    async fn seats(
        &mut self,
        source: Sql,
        organization_id: i64,
        only: MemberFilter,
        window: Window,
    ) -> Result<Page<Membership>> {
        // An organization's owner reads as a maintainer on each of its teams.
        let with = sql!("WITH s (account_id, ordinal, leads, direct) AS (").append(source).append(sql!(
            "), r AS (SELECT account_id, ordinal, CAST(direct AS BIGINT) AS direct, CAST(CASE WHEN leads = 1 OR account_id IN \
             (SELECT o.account_id FROM organization_members o WHERE o.organization_id = ? AND o.leads = 1) \
             THEN 1 ELSE 0 END AS BIGINT) AS leads FROM s) ",
            organization_id
        ));
        let chosen = || match only {
            MemberFilter::Leading(leads) => sql!(" FROM r WHERE leads = ?", leads),
            _ => sql!(" FROM r"),
        };
        let page = (with.clone().push("SELECT ").push(accounts::COLUMNS))
            .push(", u.id, p.leads, p.direct FROM (SELECT *")
            .append(chosen().push(" ORDER BY ordinal").window(window))
            .push(") AS p JOIN accounts a ON a.id = p.account_id LEFT JOIN users u ON u.account_id = a.id ORDER BY p.ordinal");
        self.page(page, read_seat, with.push("SELECT count(*)").append(chosen()), window).await
    }

    /// Those who were added by hand, or the one of them with this account, as they were added.
    pub async fn added_by_hand(
        &mut self,
        circle: OrgOrTeam,
        only: MemberFilter,
    ) -> Result<Vec<Membership>> {
        let (table, column, id) = circle.stored();
        let select = sql!("SELECT ")
            .push(accounts::COLUMNS)
            .push(", u.id, h.leads, CAST(1 AS BIGINT) FROM ")
            .push(table);
        let joined = select.push(" h JOIN accounts a ON a.id = h.account_id LEFT JOIN users u ON u.account_id = a.id WHERE h.");
        self.all(
            joined
                .push(column)
                .append(sql!(" = ?", id))
                .append(only.on("h.account_id"))
                .push(" ORDER BY a.id"),
            read_seat,
        )
        .await
    }

    /// The login of one of those who were added to the team by hand.
    pub async fn someone_added_by_hand(&mut self, team_id: i64) -> Result<Option<String>> {
        let statement = "SELECT coalesce(alias, handle) FROM accounts \
            WHERE id = (SELECT min(account_id) FROM team_members WHERE team_id = ?)";
        self.optional(sql!(statement, team_id), |row| row.take()).await
    }

    /// Each is an account's id, and whether it leads. One who is there already gets the new role.
    pub async fn add_by_hand(&mut self, circle: OrgOrTeam, members: &[(i64, bool)]) -> Result<()> {
        let (table, column, id) = circle.stored();
        for members in members.chunks(BATCH) {
            let rows = members
                .iter()
                .map(|(account_id, leads)| Sql::default().list(args![id, *account_id, *leads]));
            let insert = sql!("INSERT INTO ")
                .push(table)
                .push(" (")
                .push(column)
                .push(", account_id, leads) VALUES ");
            let insert = insert.append(Sql::join(rows, ", ")).push(" ON CONFLICT (").push(column);
            self.queue_batch(insert.push(", account_id) DO UPDATE SET leads = excluded.leads"))
                .await?;
        }
        Ok(())
    }

    pub fn remove_by_hand(&mut self, circle: OrgOrTeam, account_id: i64) {
        let (table, column, id) = circle.stored();
        self.queue(sql!("DELETE FROM ").push(table).push(" WHERE ").push(column).append(sql!(
            " = ? AND account_id = ?",
            id,
            account_id
        )));
    }
}

impl MemberFilter {
    /// By the key of `m`, or Postgres may walk a large group to find one member.
    fn on_memberships(self) -> Sql {
        match self {
            Self::Account(id) => {
                sql!(" AND m.user_seq = (SELECT seq FROM users WHERE account_id = ?)", id)
            }
            _ => Sql::default(),
        }
    }

    fn on(self, column: &'static str) -> Sql {
        match self {
            Self::Account(id) => sql!(" AND ").push(column).append(sql!(" = ?", id)),
            _ => Sql::default(),
        }
    }
}

fn read_seat(row: &mut Row) -> Result<Membership> {
    Ok(Membership {
        account: accounts::read(row)?,
        scim_id: row.take()?,
        leads: row.flag()?,
        is_inherited: !row.flag()?,
    })
}
