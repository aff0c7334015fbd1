//! The `teams` table, which holds teams without their members.

use crate::base::paging::{Page, Slice, Sliced, Window};
use crate::model::Team;
use crate::store::db::session::Session;
use crate::store::db::sql::{Arg, Dialect, Row, Sql, args, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

#[derive(Clone, Copy)]
pub enum TeamQuery<'a> {
    All,
    Id(i64),
    Ids(&'a [i64]),
    Named {
        organization_id: i64,
        slug: &'a str,
    },
    OfOrganization(i64),
    /// The organization's teams that have no parent.
    RootsOf(i64),
    OfParent(i64),
    OfGroup(i64),
    /// The teams that are linked to the groups of the user with this row number.
    OfUser(i64),
}

const MUTABLE_COLUMNS: &str =
    "name, slug, group_seq, description, privacy, notification_setting, permission, modified";

impl Session {
    /// Lists teams in the order of their ids.
    pub async fn teams(&mut self, query: TeamQuery<'_>) -> Result<Vec<Team>> {
        let select = "SELECT t.id, a.id, a.handle, t.name, t.slug, t.group_seq, t.description, t.privacy, \
            t.notification_setting, t.permission, t.parent_id, t.created, t.modified FROM teams t \
            JOIN accounts a ON a.id = t.organization_id";
        let statement = sql!(select).append(query.condition(self.dialect));
        self.all(statement.push(" ORDER BY t.id"), read).await
    }

    pub async fn page_of_teams(
        &mut self,
        query: TeamQuery<'_>,
        window: Window,
    ) -> Result<Page<Team>> {
        let list = sql!("SELECT t.id FROM teams t").append(query.condition(self.dialect));
        let ids = self.page_of_ids(list, " ORDER BY t.id", window).await?;
        Ok(Page { total: ids.total, items: self.teams(TeamQuery::Ids(&ids.items)).await? })
    }

    pub async fn slice_of_teams(
        &mut self,
        query: TeamQuery<'_>,
        slice: &Slice<i64>,
    ) -> Result<Sliced<Team>> {
        let list = sql!("SELECT t.id, t.id AS sort_key FROM teams t");
        let ids = self.slice_of_ids(list.append(query.condition(self.dialect)), slice).await?;
        let teams = self.teams(TeamQuery::Ids(&ids.items)).await?;
        Ok(ids.with_items(teams))
    }
}

impl Transaction {
    pub async fn next_team_id(&mut self) -> Result<i64> {
        self.number(sql!("SELECT last_team_id + 1 FROM instance")).await
    }

    pub async fn insert_teams(&mut self, teams: &[Team]) -> Result<()> {
        let row = |team: &Team| {
            let fixed = args![team.id, team.organization_id, &team.meta.created];
            fixed.into_iter().chain(mutable_values(team)).collect()
        };
        let rows: Vec<Vec<Arg>> = teams.iter().map(row).collect();
        let columns = sql!("id, organization_id, created, ").push(MUTABLE_COLUMNS);
        self.insert("teams", columns, rows).await?;
        // Parents are set afterwards, because a parent may come later in the list than its child.
        for team in teams {
            if let Some(parent_id) = team.parent_id {
                let update =
                    sql!("UPDATE teams SET parent_id = ? WHERE id = ?", parent_id, team.id);
                self.execute(update).await?;
            }
        }
        let highest = "UPDATE instance SET last_team_id = (SELECT coalesce(max(id), 0) FROM teams)";
        self.execute(sql!(highest)).await
    }

    pub async fn update_team(&mut self, team: &Team) -> Result<()> {
        let values = mutable_values(team).into_iter().chain(args![team.parent_id]);
        let update =
            sql!("UPDATE teams SET (").push(MUTABLE_COLUMNS).push(", parent_id) = ").list(values);
        self.execute(update.append(sql!(" WHERE id = ?", team.id))).await
    }

    /// Deletes a team and its direct memberships. The team must have no children.
    pub async fn delete_team(&mut self, id: i64) -> Result<()> {
        self.execute(sql!("DELETE FROM teams WHERE id = ?", id)).await
    }
}

impl TeamQuery<'_> {
    fn condition(self, dialect: Dialect) -> Sql {
        match self {
            Self::All => Sql::default(),
            Self::Id(id) => sql!(" WHERE t.id = ?", id),
            Self::Ids(ids) => sql!(" WHERE t.id").among(ids, dialect),
            Self::Named { organization_id, slug } => {
                sql!(" WHERE t.organization_id = ? AND t.slug = ?", organization_id, slug)
            }
            Self::OfOrganization(id) => sql!(" WHERE t.organization_id = ?", id),
            Self::RootsOf(id) => sql!(" WHERE t.organization_id = ? AND t.parent_id IS NULL", id),
            Self::OfParent(id) => sql!(" WHERE t.parent_id = ?", id),
            Self::OfGroup(seq) => sql!(" WHERE t.group_seq = ?", seq),
            Self::OfUser(seq) => sql!(
                " WHERE t.group_seq IN (SELECT group_seq FROM memberships WHERE user_seq = ?)",
                seq
            ),
        }
    }
}

fn mutable_values(team: &Team) -> [Arg; 8] {
    args![
        team.name.as_str(),
        team.slug.as_str(),
        team.group_seq,
        team.description.as_deref(),
        team.privacy.as_str(),
        team.notification_setting.as_str(),
        team.permission.as_str(),
        &team.meta.last_modified,
    ]
}

fn read(row: &mut Row) -> Result<Team> {
    Ok(Team {
        id: row.take()?,
        organization_id: row.take()?,
        organization: row.take()?,
        name: row.take()?,
        slug: row.take()?,
        group_seq: row.take()?,
        description: row.take()?,
        privacy: row.take()?,
        notification_setting: row.take()?,
        permission: row.take()?,
        parent_id: row.take()?,
        meta: row.meta()?,
    })
}
