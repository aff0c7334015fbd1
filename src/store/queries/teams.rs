//! Teams, without their members.

use crate::model::Team;
use crate::store::db::session::Session;
use crate::store::db::sql::{Arg, Row, args, sql};
use crate::store::error::Result;

pub enum TeamQuery<'a> {
    Id(i64),
    Named {
        organization_id: i64,
        slug: &'a str,
    },
    OfOrganization(i64),
    OfParent(i64),
    OfGroup(i64),
    /// Those that are linked to the groups of this user.
    OfUser(i64),
}

const CHANGING: &str =
    "name, slug, group_seq, description, privacy, notification_setting, permission, modified";

impl Session {
    pub async fn teams(&mut self, query: TeamQuery<'_>) -> Result<Vec<Team>> {
        let select = "SELECT t.id, a.id, a.handle, t.name, t.slug, t.group_seq, t.description, t.privacy, \
            t.notification_setting, t.permission, t.parent_id, t.created, t.modified FROM teams t \
            JOIN accounts a ON a.id = t.organization_id";
        let condition = match query {
            TeamQuery::Id(id) => sql!(" WHERE t.id = ?", id),
            TeamQuery::Named { organization_id, slug } => {
                sql!(" WHERE t.organization_id = ? AND t.slug = ?", organization_id, slug)
            }
            TeamQuery::OfOrganization(id) => sql!(" WHERE t.organization_id = ?", id),
            TeamQuery::OfParent(id) => sql!(" WHERE t.parent_id = ?", id),
            TeamQuery::OfGroup(seq) => sql!(" WHERE t.group_seq = ?", seq),
            TeamQuery::OfUser(seq) => sql!(
                " WHERE t.group_seq IN (SELECT group_seq FROM memberships WHERE user_seq = ?)",
                seq
            ),
        };
        self.all(sql!(select).append(condition).push(" ORDER BY t.id"), read).await
    }

    pub async fn next_team_id(&mut self) -> Result<i64> {
        self.number(sql!("SELECT last_team_id + 1 FROM instance")).await
    }

    pub async fn insert_teams(&mut self, teams: &[Team]) -> Result<()> {
        let row = |team: &Team| {
            args![team.id, team.organization_id, &team.meta.created]
                .into_iter()
                .chain(changing_columns(team))
        };
        let columns = sql!("id, organization_id, created, ").push(CHANGING);
        self.insert::<Vec<Arg>>(
            "teams",
            columns,
            teams.iter().map(|team| row(team).collect()).collect(),
        )
        .await?;
        // Afterwards, since a parent may come later than its child.
        for team in teams.iter().filter(|team| team.parent_id.is_some()) {
            self.queue_batch(sql!(
                "UPDATE teams SET parent_id = ? WHERE id = ?",
                team.parent_id,
                team.id
            ))
            .await?;
        }
        self.queue(sql!(
            "UPDATE instance SET last_team_id = (SELECT coalesce(max(id), 0) FROM teams)"
        ));
        Ok(())
    }

    pub fn update_team(&mut self, team: &Team) {
        let columns = changing_columns(team).into_iter().chain(args![team.parent_id]);
        let update =
            sql!("UPDATE teams SET (").push(CHANGING).push(", parent_id) = ").list(columns);
        self.queue(update.append(sql!(" WHERE id = ?", team.id)));
    }

    /// Those who were added to it by hand go with it. It must have no children.
    pub fn delete_team(&mut self, id: i64) {
        self.queue(sql!("DELETE FROM teams WHERE id = ?", id));
    }
}

fn changing_columns(team: &Team) -> [Arg; 8] {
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
