//! The members of organizations and teams.
//!
//! Only direct members are stored, in `organization_members` and `team_members`, whose column
//! `leads` is 1 for an owner or a maintainer. The other members are computed from linked groups.

use std::collections::{HashMap, HashSet};

use super::accounts;
use crate::base::paging::{Page, Slice, Sliced, Window};
use crate::model::{DirectMember, MemberRole, Membership, OrgOrTeam, Team};
use crate::store::db::session::Session;
use crate::store::db::sql::{BATCH, Row, Sql, args, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

#[derive(Clone, Copy)]
pub enum MembersOf<'a> {
    Organization(i64),
    /// A team's members include those of its descendants.
    Team(&'a Team),
}

/// Which members to read. `None` selects both kinds.
#[derive(Clone, Copy, Default)]
pub struct MemberFilter {
    pub role: Option<MemberRole>,
    /// Whether they are on the team only through one of its descendants.
    pub inherited: Option<bool>,
    /// A suspended account keeps a direct membership, but GitHub's lists leave it out.
    pub with_suspended: bool,
}

impl Session {
    /// Reads a page of the members that pass the filter.
    pub async fn members(
        &mut self,
        of: MembersOf<'_>,
        filter: MemberFilter,
        window: Window,
    ) -> Result<Page<Membership>> {
        let list = sql!("SELECT account_id").append(of.filtered(filter));
        let ids = self.page_of_ids(list, " ORDER BY ordinal", window).await?;
        Ok(Page { total: ids.total, items: self.memberships(of, &ids.items).await? })
    }

    /// Reads a page of the members who are among `account_ids`, suspended ones included.
    pub async fn members_among(
        &mut self,
        of: MembersOf<'_>,
        account_ids: &HashSet<i64>,
        window: Window,
    ) -> Result<Page<Membership>> {
        let mut ids = self.account_ids_in(of.select(None)).await?;
        ids.retain(|id| account_ids.contains(id));
        let Page { total, items } = window.page_of(ids);
        Ok(Page { total, items: self.memberships(of, &items).await? })
    }

    /// Reads a slice of the members, in the order of their account ids.
    pub async fn slice_of_members(
        &mut self,
        of: MembersOf<'_>,
        filter: MemberFilter,
        slice: &Slice<i64>,
    ) -> Result<Sliced<Membership>> {
        // No index has the members in order, so every page would otherwise merge and sort them all.
        let ids = if slice.has_cursor() {
            let ordered = sql!("SELECT account_id").append(of.filtered(filter));
            slice.of(&self.cached_ids(ordered.push(" ORDER BY account_id")).await?, |id| *id)
        } else {
            let list = sql!("SELECT account_id AS id, account_id AS sort_key");
            self.slice_of_ids(list.append(of.filtered(filter)), slice).await?
        };
        let members = self.memberships(of, &ids.items).await?;
        Ok(ids.with_items(members))
    }

    /// Reads one account's membership, if the account is a member.
    pub async fn member(
        &mut self,
        of: MembersOf<'_>,
        account_id: i64,
    ) -> Result<Option<Membership>> {
        let ids: Vec<i64> = self.all(of.select(Some(account_id)), |row| row.take()).await?;
        Ok(self.memberships(of, &ids).await?.pop())
    }

    /// Reads the accounts and roles of these members, in the order of `account_ids`.
    async fn memberships(
        &mut self,
        of: MembersOf<'_>,
        account_ids: &[i64],
    ) -> Result<Vec<Membership>> {
        if account_ids.is_empty() {
            return Ok(Vec::new());
        }
        // An organization's owner is shown as a maintainer on each of its teams.
        let columns = sql!(
            ", u.id, coalesce(o.leads, 0) + coalesce(d.leads, 0), CASE WHEN d.leads IS NULL THEN ? ELSE 0 END \
             FROM accounts a LEFT JOIN users u ON u.account_id = a.id \
             LEFT JOIN organization_members o ON o.organization_id = ? AND o.account_id = a.id \
             LEFT JOIN team_members d ON d.team_id = ? AND d.account_id = a.id WHERE a.id",
            of.can_inherit(),
            of.organization_id(),
            of.team_id(),
        );
        let statement = sql!("SELECT ").push(accounts::COLUMNS).append(columns);
        let found = self.all(statement.among(account_ids, self.dialect), read_membership).await?;
        let mut by_id: HashMap<i64, Membership> =
            found.into_iter().map(|member| (member.person.account.id, member)).collect();
        Ok(account_ids.iter().filter_map(|id| by_id.remove(id)).collect())
    }

    /// Lists the direct members with the roles that are stored for them.
    pub async fn direct_members(&mut self, of: OrgOrTeam) -> Result<Vec<Membership>> {
        let MemberTable { name, column, id } = MemberTable::of(of);
        let statement = sql!("SELECT ")
            .push(accounts::COLUMNS)
            .push(", u.id, d.leads, CAST(0 AS BIGINT) FROM ")
            .push(name)
            .push(" d JOIN accounts a ON a.id = d.account_id LEFT JOIN users u ON u.account_id = a.id WHERE d.")
            .push(column)
            .append(sql!(" = ? ORDER BY a.id", id));
        self.all(statement, read_membership).await
    }

    /// Returns true if the organization has an owner besides this account who is not suspended.
    pub async fn has_other_owner(&mut self, organization_id: i64, account_id: i64) -> Result<bool> {
        let count = "SELECT count(*) FROM organization_members o JOIN accounts a ON a.id = o.account_id \
            WHERE o.organization_id = ? AND o.leads = 1 AND a.id <> ? AND a.suspended IS NULL";
        self.one(sql!(count, organization_id, account_id), Row::flag).await
    }

    /// Returns the login of one of a team's direct members, if it has any.
    pub async fn any_direct_member(&mut self, team_id: i64) -> Result<Option<String>> {
        let statement = "SELECT coalesce(alias, handle) FROM accounts \
            WHERE id = (SELECT min(account_id) FROM team_members WHERE team_id = ?)";
        self.optional(sql!(statement, team_id), |row| row.take()).await
    }
}

impl Transaction {
    /// Adds direct members. An account that is a direct member already gets the new role.
    pub async fn add_direct_members(
        &mut self,
        to: OrgOrTeam,
        members: &[DirectMember],
    ) -> Result<()> {
        let MemberTable { name, column, id } = MemberTable::of(to);
        for members in members.chunks(BATCH) {
            let rows = members.iter().map(|member| {
                Sql::row(args![id, member.account_id, member.role == MemberRole::Admin])
            });
            let statement = sql!("INSERT INTO ")
                .push(name)
                .push(" (")
                .push(column)
                .push(", account_id, leads) VALUES ")
                .append(Sql::join(rows, ", "))
                .push(" ON CONFLICT (")
                .push(column)
                .push(", account_id) DO UPDATE SET leads = excluded.leads");
            self.execute(statement).await?;
        }
        Ok(())
    }

    pub async fn remove_direct_member(&mut self, from: OrgOrTeam, account_id: i64) -> Result<()> {
        let MemberTable { name, column, id } = MemberTable::of(from);
        let delete = sql!("DELETE FROM ").push(name).push(" WHERE ").push(column);
        self.execute(delete.append(sql!(" = ? AND account_id = ?", id, account_id))).await
    }
}

/// Where the direct members of an organization or a team are stored.
struct MemberTable {
    name: &'static str,
    /// The column that holds `id`.
    column: &'static str,
    id: i64,
}

impl MemberTable {
    fn of(owner: OrgOrTeam) -> Self {
        match owner {
            OrgOrTeam::Organization(id) => {
                Self { name: "organization_members", column: "organization_id", id }
            }
            OrgOrTeam::Team(id) => Self { name: "team_members", column: "team_id", id },
        }
    }
}

impl MembersOf<'_> {
    fn organization_id(self) -> i64 {
        match self {
            Self::Organization(id) => id,
            Self::Team(team) => team.organization_id,
        }
    }

    fn team_id(self) -> Option<i64> {
        match self {
            Self::Organization(_) => None,
            Self::Team(team) => Some(team.id),
        }
    }

    /// Returns true for a team that is not linked, since only such a team can have descendants.
    fn can_inherit(self) -> bool {
        matches!(self, Self::Team(team) if team.group_seq.is_none())
    }

    /// Returns the `FROM` and `WHERE` clauses for the members that pass the filter.
    fn filtered(self, MemberFilter { role, inherited, with_suspended }: MemberFilter) -> Sql {
        let is_in = |yes| if yes { " AND account_id IN (" } else { " AND account_id NOT IN (" };
        let mut clauses =
            sql!(" FROM (").append(self.select(None)).push(") AS members WHERE 1 = 1");
        if !with_suspended {
            clauses = clauses.push(
                " AND NOT EXISTS (SELECT 1 FROM accounts a \
                 WHERE a.id = members.account_id AND a.suspended IS NOT NULL)",
            );
        }
        if let Some(role) = role {
            clauses = clauses.push(is_in(role == MemberRole::Admin));
            clauses = clauses.append(self.select_admins()).push(")");
        }
        match inherited {
            Some(inherited) if self.can_inherit() => clauses.push(is_in(!inherited)).append(sql!(
                "SELECT account_id FROM team_members WHERE team_id = ?)",
                self.team_id()
            )),
            Some(true) => clauses.push(" AND 1 = 0"),
            _ => clauses,
        }
    }

    /// Selects the `account_id` of each member once, and the `ordinal` that it is listed by. With
    /// `only`, it selects that account alone, at a cost that does not depend on the other members.
    fn select(self, only: Option<i64>) -> Sql {
        let restrict = |test| only.map(|id| sql!(test, id)).unwrap_or_default();
        let account = || restrict(" AND account_id = ?");
        // This uses the key of `m`. Otherwise Postgres may scan a large group to find one member.
        let group_member =
            restrict(" AND m.user_seq = (SELECT seq FROM users WHERE account_id = ?)");
        match self {
            Self::Organization(id) => {
                let direct = "SELECT account_id, account_id AS ordinal FROM organization_members \
                    WHERE organization_id = ?";
                let on_teams = "SELECT account_id, account_id FROM teams t \
                    JOIN team_members d ON d.team_id = t.id WHERE t.organization_id = ?";
                let in_groups = "SELECT account_id, account_id FROM memberships m \
                    JOIN users u ON u.seq = m.user_seq WHERE u.active = 1 \
                    AND m.group_seq IN (SELECT group_seq FROM teams WHERE organization_id = ?)";
                let parts = [
                    sql!(direct, id).append(account()),
                    sql!(on_teams, id).append(account()),
                    sql!(in_groups, id).append(account()).append(group_member),
                ];
                Sql::join(parts, " UNION ")
            }
            Self::Team(Team { group_seq: Some(seq), .. }) => {
                let in_group = "SELECT account_id, m.user_seq AS ordinal FROM memberships m \
                    JOIN users u ON u.seq = m.user_seq WHERE m.group_seq = ? AND u.active = 1";
                sql!(in_group, *seq).append(group_member)
            }
            Self::Team(team) => {
                let in_tree = "SELECT DISTINCT account_id, account_id AS ordinal FROM team_members \
                    WHERE team_id IN (WITH RECURSIVE tree (id) AS (SELECT CAST(? AS BIGINT) UNION \
                    SELECT t.id FROM teams t JOIN tree ON t.parent_id = tree.id) SELECT id FROM tree)";
                sql!(in_tree, team.id).append(account())
            }
        }
    }

    /// Selects the organization's owners, and the team's maintainers.
    fn select_admins(self) -> Sql {
        sql!(
            "SELECT account_id FROM organization_members WHERE organization_id = ? AND leads = 1 \
             UNION ALL SELECT account_id FROM team_members WHERE team_id = ? AND leads = 1",
            self.organization_id(),
            self.team_id(),
        )
    }
}

fn read_membership(row: &mut Row) -> Result<Membership> {
    Ok(Membership {
        person: accounts::read_linked(row)?,
        role: MemberRole::admin_if(row.flag()?),
        is_inherited: row.flag()?,
    })
}
