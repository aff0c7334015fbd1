//! Teams. Their members are not stored: they are the active members of the linked group.

use super::error::Result;
use super::session::Session;
use super::sql::{args, sql};

#[derive(Clone, Debug)]
pub struct Team {
    pub id: i64,
    pub organization_id: i64,
    pub organization: String,
    pub name: String,
    pub slug: String,
    pub group_seq: Option<i64>,
}

pub enum TeamQuery<'a> {
    All,
    Named { organization_id: i64, slug: &'a str },
    OfGroup(i64),
    OfUser(i64),
}

impl Session {
    pub async fn teams(&mut self, query: TeamQuery<'_>) -> Result<Vec<Team>> {
        let select = "SELECT t.id, a.id, a.handle, t.name, t.slug, t.group_seq FROM teams t \
            JOIN accounts a ON a.id = t.organization_id";
        let condition = match query {
            TeamQuery::All => sql!(""),
            TeamQuery::Named { organization_id, slug } => {
                sql!(" WHERE t.organization_id = ? AND t.slug = ?", organization_id, slug)
            }
            TeamQuery::OfGroup(seq) => sql!(" WHERE t.group_seq = ?", seq),
            TeamQuery::OfUser(seq) => {
                sql!(
                    " WHERE t.group_seq IN (SELECT group_seq FROM memberships WHERE user_seq = ?)",
                    seq
                )
            }
        };
        self.all(sql!(select).append(condition).push(" ORDER BY t.id"), |row| {
            Ok(Team {
                id: row.take()?,
                organization_id: row.take()?,
                organization: row.take()?,
                name: row.take()?,
                slug: row.take()?,
                group_seq: row.take()?,
            })
        })
        .await
    }

    pub async fn insert_teams(&mut self, teams: &[Team]) -> Result<()> {
        let row = |team: &Team| {
            args![
                team.id,
                team.organization_id,
                team.name.as_str(),
                team.slug.as_str(),
                team.group_seq
            ]
        };
        let into = sql!("INSERT INTO teams (id, organization_id, name, slug, group_seq)");
        self.insert(into, teams.iter().map(row).collect()).await
    }

    pub fn link_team(&mut self, team_id: i64, group_seq: Option<i64>) {
        self.queue(sql!("UPDATE teams SET group_seq = ? WHERE id = ?", group_seq, team_id));
    }
}
